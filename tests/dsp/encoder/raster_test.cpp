#include <gmock/gmock.h>

#include "dsp/error.hpp"
#include "tests/support/each_instruction_set.hpp"
#include "tests/support/sent_signal.hpp"

namespace backporch::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Picture grey(const Raster& raster, double level) {
  return paint_columns(raster, [&](int) { return std::array{level, level, level}; });
}

struct Figures {
  const char* system;
  double sync_v, black_v, white_v;
  double rise_us, start_us, start_tolerance_us;
};

TEST(EncoderRaster, LevelsAndLineTimingAreThoseOfTheStandards) {
  for (const Figures& figures : {Figures{"pal-b", -0.3, 0, 0.7, 0.25, 10.35, 0.15},
                                 Figures{"ntsc-m", -0.2857, 0.0536, 0.7143, 0.14, 9.25, 0.15},
                                 Figures{"ntsc-j", -0.2857, 0, 0.7143, 0.14, 9.25, 0.15}}) {
    const Standard& standard = find_standard(figures.system);
    for (const double rate_hz : {13.5e6, 16e6, 17.1234e6, 40e6}) {
      SCOPED_TRACE(testing::Message() << figures.system << " at " << rate_hz);
      const SentSignal sent = encode_lines({&standard, rate_hz}, grey(standard.raster, 1), 45);
      for (int line = 40; line < 45; ++line) {
        EXPECT_NEAR(sent.mean(line, 1, 4), figures.sync_v, 1e-4);
        EXPECT_NEAR(sent.mean(line, 8.4, 8.9), 0, 1e-4);
        EXPECT_NEAR(sent.mean(line, 12, 60), figures.white_v, 1e-4);
        EXPECT_LT(sent.fit(line, 12, 60, 1e6).residual, 1e-5);
        EXPECT_NEAR(sent.crossing_us(line, 0, figures.sync_v / 2), 0, 0.003);
        EXPECT_NEAR(sent.crossing_us(line, 4.7, figures.sync_v / 2), 4.7, 0.003);
        EXPECT_NEAR(
            sent.crossing_us(line, 0, figures.sync_v * 0.9) - sent.crossing_us(line, 0, figures.sync_v * 0.1),
            figures.rise_us, 0.02);
        EXPECT_NEAR(sent.crossing_us(line, figures.start_us, figures.white_v / 2), figures.start_us,
                    figures.start_tolerance_us);
        EXPECT_NEAR(sent.crossing_us(line, -1.5, figures.white_v / 2), -1.52, 0.03);
      }
      EXPECT_NEAR(encode_lines({&standard, rate_hz}, grey(standard.raster, 0), 40).mean(40, 12, 60),
                  figures.black_v, 1e-4);
    }
  }
}

/// Each half-line as a letter: Broad, Line sync or equalising pulse; or with none, picture (#) or blank (.).
std::string describe(const SentSignal& sent, int first, int last) {
  std::string text;
  for (int half = 2 * first; half < 2 * last + 2; ++half) {
    const auto at = [&](double time_us) { return sent.at(half / 2, half % 2 * sent.line_us / 2 + time_us); };
    text += at(26.5) < -0.2 ? "B" : at(4.3) < -0.2 ? "L" : at(2) < -0.2 ? "e" : "";
    if (at(20) > -0.2) text += at(20) > 0.03 ? '#' : '.';
  }
  return text;
}

TEST(EncoderRaster, FieldSyncAndHalfLinesOn625) {
  const SentSignal sent = encode_lines({&find_standard("pal"), 17.1234e6, false}, grey(kRaster625, 1), 650);
  EXPECT_EQ(describe(sent, 622, 631), "L##L#e.e.e.e.e.BBBBBe.e.e.e.e.L..");
  EXPECT_EQ(describe(sent, 310, 319), "L##e.e.e.e.e.BBBBBe.e.e.e.e..L..");
  EXPECT_EQ(describe(sent, 22, 24), "L..L.#L##");
  EXPECT_EQ(describe(sent, 335, 336), "L..L##");
  EXPECT_NEAR(sent.crossing_us(626, 27.3, -0.15), 27.3, 0.003);
  EXPECT_NEAR(sent.crossing_us(629, 2.35, -0.15), 2.35, 0.003);
}

TEST(EncoderRaster, FieldSyncAndHalfLinesOn525) {
  const SentSignal sent = encode_lines({&find_standard("ntsc"), 16e6, false}, grey(kRaster525, 1), 540);
  EXPECT_EQ(describe(sent, 525, 535), "L##e.e.e.e.e.e.BBBBBBe.e.e.e.e.e.L..");
  EXPECT_EQ(describe(sent, 263, 273), "L#e.e.e.e.e.e.BBBBBBe.e.e.e.e.e..L..");
  EXPECT_EQ(describe(sent, 20, 21), "L..L##");
  EXPECT_EQ(describe(sent, 282, 284), "L..L.#L##");
}

TEST(EncoderRaster, StopsAtEachFieldAndReadsOnlyItsRows) {
  Picture picture(kPictureWidth, 480);
  for (int row = 1; row < 480; row += 2) std::ranges::fill(picture.y(row), Picture::kWhite);
  CompositeEncoder encoder({&find_standard("ntsc"), 8'000'001, true, false});
  std::vector<float> volts(200'000);
  double total = 0;
  for (int field = 0; field < 60; ++field) {
    ASSERT_TRUE(encoder.at_field_start());
    EXPECT_EQ(encoder.field(), field % 2 == 0 ? Field::first : Field::second);
    total += static_cast<double>(encoder.encode(picture, std::span(volts).first(5)));
    EXPECT_FALSE(encoder.at_field_start());
    const std::size_t count = encoder.encode(picture, volts);
    total += static_cast<double>(count);
    EXPECT_EQ(std::ranges::max(std::span(volts).first(count)) > 0.5, field % 2 == 1);
  }
  EXPECT_EQ(total, std::ceil(8'000'001 * 1.001));
}

TEST(EncoderRaster, PixelsKeepTheirTimeAndSizeToTheBandEdge) {
  for (const char* system : {"pal-d", "ntsc-j"}) {
    const Standard& standard = find_standard(system);
    const Raster& raster = standard.raster;
    for (const double rate_hz : {13.5e6, 14.318e6, 16e6, 17.1234e6, 20e6, 40e6}) {
      // A quarter and a third of the pixel rate need no rounding to 8 bits.
      for (const double hz : {3.375e6, standard.rf.vision_band_hz > 5e6 ? 4.5e6 : 2.25e6,
                              standard.rf.vision_band_hz - 0.13e6}) {
        SCOPED_TRACE(testing::Message() << system << " at " << rate_hz << ", " << hz);
        Picture picture(kPictureWidth, raster.picture_height);
        const int line = 43;
        for (int x = 0; x < kPictureWidth; ++x)
          picture.y(40)[x] = std::lround(126 + 100 * std::cos(kTwoPi * hz * x / 13.5e6));
        const SineFit fit = encode_lines({&standard, rate_hz}, picture, line).fit(line, 13, 59, hz);
        const double first_pixel_s = 1e-6 * ((line - 1) * raster.line_us() + pixel_time_us(raster, 0));
        EXPECT_NEAR(to_db(std::abs(fit.phasor) / (standard.levels.white_v * 100 / 219)), 0, 0.1);
        EXPECT_NEAR(phase_error_deg(fit.phasor, 90 - 360 * hz * first_pixel_s) / 360 / hz, 0, 0.3e-9);
        EXPECT_LT(fit.residual, 2.5e-3);
      }
    }
  }
}

TEST(EncoderRaster, LumaIsBandLimited) {
  const Picture picture = paint_columns(kRaster525, [](int x) {
    const double level = 0.5 + 0.5 * std::cos(kTwoPi * 5.9 / 13.5 * x);
    return std::array{level, level, level};
  });
  for (const double rate_hz : {8e6, 16e6}) {
    const SentSignal sent = encode_lines({&find_standard("ntsc"), rate_hz}, picture, 40);
    EXPECT_LT(sent.fit(40, 13, 59, 1e6).residual, 0.33 * from_db(-45));
  }
}

TEST(EncoderRaster, NeitherBlocksNorInstructionSetsChangeTheSignal) {
  for (const auto& [system, rate_hz] : {std::pair{"pal", 17.1234e6}, {"ntsc", 8.1e6}, {"secam", 13.5e6}}) {
    const EncoderSettings settings{&find_standard(system), rate_hz};
    const Picture picture = paint_noise(settings.standard->raster);
    const std::vector<float> best = encode_lines(settings, picture, 40).samples;
    for_each_instruction_set([&] {
      const std::vector<float> whole = encode_lines(settings, picture, 40).samples;
      EXPECT_THAT(whole, testing::Pointwise(testing::FloatNear(2e-4F), best));
      std::vector<float> cut(whole.size());
      CompositeEncoder encoder(settings);
      for (std::size_t done = 0, block = 1; done < cut.size(); block = block * 7 % 1999) {
        done += encoder.encode(picture, std::span(cut).subspan(done, std::min(block, cut.size() - done)));
      }
      EXPECT_EQ(cut, whole);
    });
  }
}

TEST(EncoderRaster, EverySystemRunsAtTheEndsOfItsRates) {
  for (const Standard& standard : standards()) {
    const Picture picture = paint_bars(standard.raster, 0.75);
    for (const auto& [rate_hz, colour] : {std::pair{2e6, false}, {8e6, false}, {9.7e6, true}, {64e6, true}}) {
      const SentSignal sent = encode_lines({&standard, rate_hz, colour}, picture, 30);
      EXPECT_NEAR(sent.mean(30, 1.5, 3.5), standard.levels.sync_v, 1e-3) << standard.name << rate_hz;
      EXPECT_NEAR(sent.mean(30, 12, 15), std::lerp(standard.levels.black_v, standard.levels.white_v, 0.75),
                  0.02)
          << standard.name << rate_hz;
    }
  }
}

TEST(EncoderRaster, APictureOfAnotherSizeIsBlack) {
  EXPECT_EQ(encode_lines({&find_standard("pal"), 16e6}, Picture(), 30).mean(30, 12, 60), 0);
}

TEST(EncoderRaster, ABadRateNamesOneThatWorks) {
  const auto make = [](double rate_hz) {
    return [=] { const CompositeEncoder encoder({&find_standard("pal"), rate_hz}); };
  };
  EXPECT_THAT(make(8e6), ThrowsMessage<InputError>(HasSubstr("--rate 10M or more, or --colour off")));
  EXPECT_NO_THROW(make(10e6)());
  for (const double rate_hz : {0.0, -1.0, 1e12, std::nan("")}) EXPECT_THROW(make(rate_hz)(), InputError);
}

}  // namespace
}  // namespace backporch::test
