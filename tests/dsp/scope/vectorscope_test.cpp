#include "dsp/scope/vectorscope.hpp"

#include <gtest/gtest.h>

namespace backporch {
namespace {

constexpr double kRateHz = 17.1234e6;

/// Two lines of one colour, from the standards' equation: Y + U sin ωt ± V cos ωt.
struct FlatField {
  FlatField(const Standard& standard, Complex chroma, double burst_v) {
    const double line_samples = standard.raster.line_us() * 1e-6 * kRateHz;
    const bool pal = standard.colour.coding == ColourCoding::pal;
    for (int i = 0; i < 3 * line_samples; ++i) {
      const double lines_in = i / line_samples - 0.5;
      const double us = (lines_in - std::floor(lines_in)) * standard.raster.line_us();
      const Complex burst = std::polar<float>(burst_v / 2, radians(pal ? 135 : 180));
      Complex vector = us > 10 ? chroma : us > 5.3 && us < 7.9 ? burst : 0;
      if (pal && lines_in >= 1) vector = std::conj(vector);
      const double phase = kTwoPi * standard.subcarrier_hz() * i / kRateHz + 1;
      samples.push_back((us > 10 ? 0.4 : 0) + vector.real() * std::sin(phase) +
                        vector.imag() * std::cos(phase));
    }
    for (const int line : {0, 1}) {
      const std::int64_t first = 700 * line;
      lines[line] = {.samples = std::span(samples).subspan(first),
                     .zero_h = (line + 0.5) * line_samples - first,
                     .samples_per_line = line_samples,
                     .first_sample = first};
    }
  }

  std::vector<float> samples;
  std::array<LineView, 2> lines;
};

TEST(Vectorscope, PutsAColourWhereItBelongs) {
  const Complex chroma(-0.08F, 0.3F);
  for (const char* name : {"pal-b", "ntsc-m"}) {
    const Standard& standard = find_standard(name);
    const FlatField field(standard, chroma, standard.colour.burst_v);
    const std::vector<Complex> path = trace_chroma(field.lines[0], field.lines[1], standard, kRateHz);
    ASSERT_FALSE(path.empty());
    EXPECT_LT(std::abs(path[path.size() / 2] - chroma), 0.004) << name;
    EXPECT_NEAR(std::abs(path[1]), standard.colour.burst_v / 2, 0.004) << name;
  }
}

TEST(Vectorscope, ShowsNothingWithoutABurst) {
  const Standard& standard = find_standard("pal-b");
  const FlatField field(standard, 0.1F, 0);
  EXPECT_TRUE(trace_chroma(field.lines[0], field.lines[1], standard, kRateHz).empty());
}

TEST(Vectorscope, TargetsAreThoseOfEbuBars) {
  // Red is 664 mV peak to peak at 103.5°, and yellow 470 mV at 167.1°.
  const std::vector<VectorTarget> targets = vector_targets(find_standard("pal-b"));
  EXPECT_LT(std::abs(targets[4].chroma - std::polar<float>(0.332, radians(103.5))), 0.001);
  EXPECT_LT(std::abs(targets[0].chroma - std::polar<float>(0.235, radians(167.1))), 0.001);
}

}  // namespace
}  // namespace backporch
