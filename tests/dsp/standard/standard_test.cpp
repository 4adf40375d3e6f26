#include "dsp/standard/standard.hpp"

#include <gtest/gtest.h>

#include "dsp/error.hpp"

namespace backporch {
namespace {

TEST(Standard, SubcarriersAreThoseOfBt470) {
  EXPECT_NEAR(find_standard("pal").subcarrier_hz(), 4433618.75, 1e-6);
  EXPECT_NEAR(find_standard("PAL-N").subcarrier_hz(), 3582056.25, 1e-6);
  EXPECT_NEAR(find_standard("pal-m").subcarrier_hz(), 3575611.888, 1e-3);
  EXPECT_NEAR(find_standard("Ntsc").subcarrier_hz(), 315e6 / 88, 1e-6);
  EXPECT_THROW(find_standard("pal-x"), InputError);
}

/// Each half-line's pulse from `first` to `last` as a letter.
std::string pulses(const Raster& raster, int first, int last) {
  std::string text;
  for (LineNumber line(first); line != raster.next(LineNumber(last)); line = raster.next(line)) {
    for (const bool mid_line : {false, true})
      text += ".LeB"[static_cast<int>(raster.pulse_at(line, mid_line))];
  }
  return text;
}

TEST(Raster, FieldSyncFollowsTheStandards) {
  EXPECT_EQ(pulses(kRaster625, 622, 6), "L.LeeeeeBBBBBeeeeeL.");
  EXPECT_EQ(pulses(kRaster625, 310, 319), "L.eeeeeBBBBBeeeee.L.");
  EXPECT_EQ(pulses(kRaster525, 525, 10), "L.eeeeeeBBBBBBeeeeeeL.");
  EXPECT_EQ(pulses(kRaster525, 263, 273), "LeeeeeeBBBBBBeeeeee.L.");
}

TEST(Raster, RowsInterlace) {
  EXPECT_EQ(kRaster625.row_of(LineNumber(23)), 0);
  EXPECT_EQ(kRaster625.row_of(LineNumber(336)), 1);
  EXPECT_EQ(kRaster625.row_of(LineNumber(623)), 575);
  EXPECT_EQ(kRaster625.row_of(LineNumber(311)), std::nullopt);
  EXPECT_EQ(kRaster625.row_of(LineNumber(335)), std::nullopt);
  EXPECT_EQ(kRaster525.row_of(LineNumber(525)), 479);
}

}  // namespace
}  // namespace backporch
