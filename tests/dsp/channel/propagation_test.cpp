#include "dsp/channel/propagation.hpp"

#include <gtest/gtest.h>

#include "dsp/channel/noise.hpp"
#include "tests/support/each_instruction_set.hpp"

namespace backporch {
namespace {

constexpr std::size_t kSettling = 300;

/// A unit tone through the path, in blocks of `block`.
std::vector<Complex> carry_tone(const RadioPath& path, double tone_hz, std::size_t block = 333) {
  Propagation propagation;
  propagation.set_link(path);
  std::vector<Complex> out(6000);
  std::int64_t sent = 0;
  for (std::size_t done = 0; done < out.size(); done += block) {
    const std::size_t count = std::min(block, out.size() - done);
    for (Complex& sample : propagation.input_for(count))
      sample = std::polar(1.0, kTwoPi * tone_hz / path.sent_rate_hz * sent++);
    propagation.process(std::span(out).subspan(done, count));
  }
  return out;
}

struct Tone {
  std::complex<double> gain;
  double rest_db;
};

Tone find_tone(std::span<const Complex> iq, double frequency) {
  std::complex<double> gain;
  const double count = iq.size() - kSettling;
  const auto carrier = [&](std::size_t i) { return std::polar(1.0, kTwoPi * frequency * i); };
  for (std::size_t i = kSettling; i < iq.size(); ++i)
    gain += std::complex<double>(iq[i]) / carrier(i) / count;
  double rest = 1e-30;
  for (std::size_t i = kSettling; i < iq.size(); ++i)
    rest += std::norm(std::complex<double>(iq[i]) - gain * carrier(i)) / count;
  return {gain, 10 * std::log10(rest)};
}

TEST(Propagation, KeepsATonesFrequencyAcrossRatesAndTunings) {
  test::for_each_instruction_set([] {
    for (const RadioPath& path : {RadioPath{16e6, 16e6, 0},
                                  {16e6, 16e6, 50e3},
                                  {16e6, 16.0016e6, 0},
                                  {16e6, 20e6, 1e6},
                                  {20e6, 13.5e6, -2e6},
                                  {16e6, 16e6, -7e6},
                                  {16e6, 8e6, -3e6}}) {
      const Tone tone = find_tone(carry_tone(path, 4.43e6), (4.43e6 + path.shift_hz) / path.received_rate_hz);
      EXPECT_NEAR(std::abs(tone.gain), 1, 0.002) << path.received_rate_hz << ' ' << path.shift_hz;
      EXPECT_LT(tone.rest_db, -60) << path.received_rate_hz << ' ' << path.shift_hz;
    }
  });
}

TEST(Propagation, RemovesWhatFallsOutsideTheReceiversBand) {
  for (const RadioPath& path : {RadioPath{16e6, 16e6, 7e6}, {16e6, 16e6, 40e6}, {16e6, 5e6, 0}}) {
    EXPECT_LT(find_tone(carry_tone(path, 4.43e6), 0).rest_db, -60) << path.shift_hz;
  }
}

TEST(Propagation, AddsEchoes) {
  const RadioPath path{16e6, 16e6, 0, {{{2.5, {0, 0.25}}, {10, {-0.1, 0}}}}};
  const auto delayed = [](double delay_us) { return std::polar(1.0, -kTwoPi * 1.13 * delay_us); };
  const std::complex<double> wanted = 1.0 + std::complex(0.0, 0.25) * delayed(2.5) - 0.1 * delayed(10);
  test::for_each_instruction_set(
      [&] { EXPECT_LT(std::abs(find_tone(carry_tone(path, 1.13e6, 77), 1.13 / 16).gain - wanted), 1e-5); });
}

TEST(Propagation, DoesNotDependOnWhereBlocksAreCut) {
  const RadioPath path{16e6, 17.1234e6, 3e6, {{{2.5, {0.1, 0.25}}}}};
  const std::vector<Complex> whole = carry_tone(path, 1e6, 1024);
  const std::vector<Complex> pieces = carry_tone(path, 1e6, 7);
  for (std::size_t i = 0; i < whole.size(); ++i) ASSERT_LT(std::abs(whole[i] - pieces[i]), 1e-6) << i;
}

TEST(GaussianNoise, HasItsLevelItsTailsAndNoCorrelation) {
  std::vector<Complex> noise(1 << 20);
  GaussianNoise(7).add(noise, std::sqrt(2.0F));
  const double count = noise.size();
  std::array<std::complex<double>, 40> correlation{};
  std::complex<double> mean, squares;
  double beyond_3 = 0, beyond_4 = 0;
  for (std::size_t i = 0; i < noise.size(); ++i) {
    mean += noise[i];
    squares += noise[i] * noise[i];
    for (std::size_t lag = 0; lag < correlation.size() && lag <= i; ++lag)
      correlation[lag] += noise[i] * std::conj(noise[i - lag]);
    for (const float value : {noise[i].real(), noise[i].imag()}) {
      beyond_3 += std::abs(value) > 3;
      beyond_4 += std::abs(value) > 4;
    }
  }
  EXPECT_NEAR(correlation[0].real() / count, 2, 0.01);
  EXPECT_LT(std::abs(mean) / count, 0.005);
  EXPECT_LT(std::abs(squares) / count, 0.01);
  for (std::size_t lag = 1; lag < correlation.size(); ++lag)
    EXPECT_LT(std::abs(correlation[lag]) / count, 0.008) << lag;
  EXPECT_NEAR(beyond_3 / (2 * count * std::erfc(3 / std::sqrt(2))), 1, 0.05);
  EXPECT_NEAR(beyond_4 / (2 * count * std::erfc(4 / std::sqrt(2))), 1, 0.3);
}

TEST(GaussianNoise, DependsOnlyOnItsSeed) {
  std::vector<Complex> whole(1001), other(1001);
  GaussianNoise(3).add(whole, 1);
  GaussianNoise(4).add(other, 1);
  EXPECT_NE(whole[500], other[500]);
  test::for_each_instruction_set([&] {
    std::vector<Complex> pieces(whole.size());
    GaussianNoise noise(3);
    for (std::size_t i = 0; i < pieces.size(); i += 77) noise.add(std::span(pieces).subspan(i, 77), 1);
    for (std::size_t i = 0; i < whole.size(); ++i) ASSERT_LT(std::abs(whole[i] - pieces[i]), 1e-4) << i;
  });
}

}  // namespace
}  // namespace backporch
