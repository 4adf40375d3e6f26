#include "config/units.hpp"

#include <gtest/gtest.h>

#include "config/choices.hpp"
#include "dsp/error.hpp"

namespace backporch {
namespace {

TEST(Units, HertzAreReadHoweverTheyAreWritten) {
  for (const char* text :
       {"16000000", "16e6", "16M", "16MHz", "16 mhz", "16000k", "0.016G", "16MS/s", "+16M"}) {
    EXPECT_EQ(parse_hertz(text), 16e6) << text;
  }
  EXPECT_EQ(parse_hertz("-17.1234M"), -17123400);
  for (const char* text : {"", "M", "16,5M", "nan", "1e300", "16MM", "0x10"}) {
    EXPECT_THROW(parse_hertz(text), InputError) << text;
  }
}

TEST(Units, InsetsArePlacedAndSizedInSeveralWays) {
  for (const char* text : {"0.25", "1/4", "25%"}) EXPECT_EQ(parse_inset_scale(text), 0.25);
  for (const char* text : {"25", "1/0", "0/0"}) EXPECT_THROW(parse_inset_scale(text), InputError);
  InsetLayout layout;
  place_inset(layout, "Bottom-Left");
  EXPECT_LT(layout.x_percent, layout.y_percent);
  place_inset(layout, "70%, 20");
  EXPECT_EQ(layout, (InsetLayout{70, 20}));
  EXPECT_THROW(place_inset(layout, "120,0"), InputError);
}

}  // namespace
}  // namespace backporch
