#include <gtest/gtest.h>

#include "tests/support/sent_signal.hpp"

namespace backporch::test {
namespace {

constexpr double kPalHz = 4433618.75;
constexpr double kNtscHz = 315e6 / 88;
constexpr double kIre = 1 / 140.0;

/// The greatest departure from ITU-T J.63's formula for a sine-squared pulse, modulated if `hz` is not 0.
double pulse_error(const SentSignal& sent, int line, double peak_us, double duration_us, double size,
                   double hz) {
  double worst = 0;
  for (std::size_t n = 0; n < sent.samples.size(); ++n) {
    const double time_s = static_cast<double>(n) / sent.rate_hz;
    const double from_peak = (time_s * 1e6 - (line - 1) * sent.line_us - peak_us) / duration_us;
    if (std::abs(from_peak) > 1.2) continue;
    const double envelope = std::abs(from_peak) < 1 ? size * square(std::cos(kPi / 2 * from_peak)) : 0;
    const double fill = hz == 0 ? 1 : (1 + std::sin(kTwoPi * hz * time_s + radians(60))) / 2;
    worst = std::max(worst, std::abs(sent.samples[n] - envelope * fill));
  }
  return worst;
}

void expect_tread(const SineFit& fit, double level, double size, double phase_deg) {
  EXPECT_NEAR(fit.level, level, 1e-4);
  EXPECT_NEAR(2 * std::abs(fit.phasor), size, 1e-4);
  EXPECT_NEAR(phase_error_deg(fit.phasor, phase_deg), 0, 0.02);
}

TEST(TestLines, J63On625Lines) {
  const SentSignal sent = encode_lines({&find_standard("pal"), 17.1234e6}, Picture(), 331);
  for (const int line : {17, 330}) {
    EXPECT_NEAR(sent.mean(line, 13, 21), 0.7, 1e-5);
    EXPECT_NEAR(sent.crossing_us(line, 12, 0.35), 12, 0.002);
    EXPECT_NEAR(sent.crossing_us(line, 22, 0.35), 22, 0.002);
    EXPECT_LT(pulse_error(sent, line, 26, 0.2, 0.7, 0), 2e-5);
  }
  EXPECT_LT(pulse_error(sent, 17, 32, 2, 0.7, kPalHz), 2e-5);
  for (int step = 0; step <= 5; ++step) {
    EXPECT_NEAR(sent.mean(17, 37 + 4 * step, 39 + 4 * step), 0.14 * step, 1e-5);
    expect_tread(sent.fit(330, 36.5 + 4 * step, 38.9 + 4 * step, kPalHz), 0.14 * step, 0.28, -60);
  }
  EXPECT_NEAR(sent.mean(18, 13, 15), 0.56, 1e-5);
  EXPECT_NEAR(sent.mean(18, 17, 19), 0.14, 1e-5);
  double start_us = 24;
  for (const double hz : {0.5e6, 1e6, 2e6, 4e6, 4.8e6, 5.8e6}) {
    expect_tread(sent.fit(18, start_us + 0.3, start_us + 3.7, hz), 0.35, 0.42,
                 -360e-6 * hz * (17 * 64 + start_us));
    start_us += 6;
  }
  expect_tread(sent.fit(331, 15.1, 16.9, kPalHz), 0.35, 0.14, 60);
  expect_tread(sent.fit(331, 19.1, 20.9, kPalHz), 0.35, 0.42, 60);
  expect_tread(sent.fit(331, 23.1, 26.9, kPalHz), 0.35, 0.7, 60);
  expect_tread(sent.fit(331, 35.1, 58.9, kPalHz), 0.35, 0.42, 60);
}

TEST(TestLines, Ntc7On525Lines) {
  const SentSignal sent = encode_lines({&find_standard("ntsc"), 16e6}, Picture(), 280);
  EXPECT_NEAR(sent.mean(17, 13, 29), 100 * kIre, 1e-5);
  EXPECT_NEAR(sent.crossing_us(17, 29.79, 50 * kIre), 29.79, 0.006);
  EXPECT_LT(pulse_error(sent, 17, 33.7639, 0.25, 100 * kIre, 0), 1e-3);
  EXPECT_LT(pulse_error(sent, 17, 37.2396, 1.5625, 100 * kIre, kNtscHz), 1e-4);
  for (int step = 0; step <= 5; ++step) {
    expect_tread(sent.fit(17, 43.1 + 2.98 * step, 45.1 + 2.98 * step, kNtscHz), 18 * step * kIre, 40 * kIre,
                 180);
  }
  EXPECT_NEAR(sent.mean(280, 13, 15), 100 * kIre, 1e-5);
  for (const auto& [start_us, hz] :
       {std::pair{17.88, 0.5e6}, {23.83, 1e6}, {27.81, 2e6}, {31.78, 3e6}, {35.75, 3.58e6}, {39.72, 4.2e6}}) {
    EXPECT_NEAR(2 * std::abs(sent.fit(280, start_us + 0.3, start_us + 2.7, hz).phasor), 50 * kIre, 1e-4);
  }
  for (int step = 0; step < 3; ++step) {
    expect_tread(sent.fit(280, 46.2 + 4 * step, 49.1 + 4 * step, kNtscHz), 50 * kIre, (20 << step) * kIre,
                 90);
  }
}

TEST(TestLines, CanBeLeftOut) {
  const SentSignal sent = encode_lines({&find_standard("pal"), 16e6, true, false}, Picture(), 331);
  for (const int line : {17, 18, 330, 331}) EXPECT_EQ(sent.mean(line, 10, 62), 0);
}

TEST(TestLines, APacketThatWouldAliasIsLeftOut) {
  const SentSignal sent = encode_lines({&find_standard("pal"), 11e6}, Picture(), 18);
  EXPECT_LT(sent.fit(18, 54, 59, 1e6).residual, 1e-5);
}

TEST(FullField, EveryNameIsFound) {
  for (const std::string_view name : test_signal_names()) EXPECT_TRUE(find_test_signal(name));
  EXPECT_EQ(find_test_signal("Field-Square"), TestSignal::field_square);
  EXPECT_EQ(find_test_signal("bounce"), TestSignal::bounce);
  EXPECT_EQ(find_test_signal("bars"), std::nullopt);
}

TEST(FullField, ReplacesThePicture) {
  const Picture picture = paint_noise(kRaster625);
  const SentSignal sent = encode_lines({&find_standard("pal"), 16e6}, picture, 101, TestSignal::pulse_bar);
  EXPECT_LT(pulse_error(sent, 101, 32, 2, 0.7, kPalHz), 2e-5);
  EXPECT_EQ(sent.mean(23, 12, 30), 0);
}

TEST(FullField, SquareWaveIsWhiteForHalfOfEachField) {
  const SentSignal sent =
      encode_lines({&find_standard("pal"), 8e6, false, false}, Picture(), 625, TestSignal::field_square);
  std::vector<int> changes;
  for (int line = 2; line <= 625; ++line) {
    if ((sent.mean(line, 12, 26) > 0.699) != (sent.mean(line - 1, 12, 26) > 0.699)) changes.push_back(line);
  }
  EXPECT_EQ(changes, (std::vector{89, 245, 402, 558}));
}

TEST(FullField, BounceChangesEverySecond) {
  const SentSignal sent =
      encode_lines({&find_standard("pal"), 2e6, false}, Picture(), 51 * 625, TestSignal::bounce);
  for (const auto& [frame, volts] : {std::pair{0, 0.0}, {24, 0.0}, {25, 0.7}, {49, 0.7}, {50, 0.0}}) {
    EXPECT_NEAR(sent.mean(625 * frame + 100, 12, 60), volts, 1e-5);
  }
}

}  // namespace
}  // namespace backporch::test
