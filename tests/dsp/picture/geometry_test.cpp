#include "dsp/picture/geometry.hpp"

#include <gtest/gtest.h>

namespace backporch {
namespace {

TEST(Placement, NoShapeOfPixelShrinksASourceToLessThanAPixel) {
  for (const double aspect : {1e-9, 1e-4, 1e4, 2e9}) {
    for (const Fit fit : {Fit::letterbox, Fit::crop, Fit::stretch}) {
      const Placement placement = place_source({64, 48, aspect}, 720, 576, {.fit = fit});
      EXPECT_LE(placement.pitch_x, 64.001) << aspect;
      EXPECT_LE(placement.pitch_y, 48.001) << aspect;
      EXPECT_GT(placement.area.width * placement.area.height, 0) << aspect;
    }
  }
}

}  // namespace
}  // namespace backporch
