#include "io/display/display.hpp"

#include <gtest/gtest.h>

#include "dsp/error.hpp"

namespace backporch {
namespace {

TEST(Display, ChecksItsOptionsWithNoScreen) {
  EXPECT_NO_THROW(check_display_options(""));
  EXPECT_NO_THROW(check_display_options("Fullscreen,weave"));
  EXPECT_THROW(check_display_options("fulscreen"), InputError);
}

}  // namespace
}  // namespace backporch
