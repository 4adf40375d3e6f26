#include "dsp/sound/drift_resampler.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "dsp/maths.hpp"

namespace backporch {
namespace {

constexpr double kTarget = 2400;
constexpr std::size_t kBlock = 960;

/// A whole number of cycles.
std::vector<float> tone_block(double hz) {
  std::vector<float> block(kBlock);
  for (std::size_t i = 0; i < kBlock; ++i) {
    block[i] = static_cast<float>(std::sin(kTwoPi * hz * static_cast<double>(i) / kSoundRateHz));
  }
  return block;
}

struct Outcome {
  double worst_error_ms = 0;
  double final_error_ms = 0;
  double worst_step = 0;
};

/// Feeds a 1 kHz tone to a card whose clock is off by `ppm`. The card reports its fill only by whole periods,
/// and is asked up to 5 ms late.
Outcome play(double ppm, double seconds, double initial_fill = kTarget) {
  constexpr double kPeriod = 256;
  const std::vector<float> in = tone_block(1000);
  // Any sample of a sine follows from the two before; a lost or repeated one misses by up to 0.13.
  const auto recurrence = static_cast<float>(2 * std::cos(kTwoPi * 1000 / kSoundRateHz));
  std::vector<float> out(2 + DriftResampler::max_output(kBlock));
  std::minstd_rand random(625);
  DriftResampler resampler(kTarget);
  Outcome outcome;
  double written = initial_fill;
  for (double block = 0; block * kBlock < seconds * kSoundRateHz; ++block) {
    const double played = block * kBlock * (1 + ppm / 1e6);
    const double seen = std::round((played + static_cast<double>(random() % 240) - 120) / kPeriod) * kPeriod;
    outcome.final_error_ms = std::abs(written - played - kTarget) * 1e3 / kSoundRateHz;
    outcome.worst_error_ms = std::max(outcome.worst_error_ms, outcome.final_error_ms);

    const std::size_t count = resampler.process(in, std::span(out).subspan(2), written - seen);
    written += static_cast<double>(count);
    float step = 0;
    for (std::size_t i = 0; i < count; ++i)
      step = std::max(step, std::abs(out[i + 2] - recurrence * out[i + 1] + out[i]));
    if (block > 0) outcome.worst_step = std::max<double>(outcome.worst_step, step);
    std::copy_n(&out[count], 2, out.begin());
  }
  return outcome;
}

TEST(DriftResampler, AnHourAt200PpmHasNoClickAndNoGrowingBuffer) {
  const Outcome hour = play(-200, 3600);
  RecordProperty("worst_error_ms", std::to_string(hour.worst_error_ms));
  RecordProperty("worst_step_db", std::to_string(to_db(hour.worst_step)));
  EXPECT_LT(hour.worst_error_ms, 3);  // Unsteered, it would reach 720.
  EXPECT_LT(hour.final_error_ms, 0.5);
  EXPECT_LT(to_db(hour.worst_step), -80);
}

TEST(DriftResampler, PullsInAFastCardAndABadStart) {
  const Outcome outcome = play(1000, 200, kTarget + 4800);
  EXPECT_LT(outcome.worst_error_ms, 101);
  EXPECT_LT(outcome.final_error_ms, 1);
}

TEST(DriftResampler, KeepsTheTopOfTheBandClean) {
  const std::vector<float> in = tone_block(15000);
  std::vector<float> out(DriftResampler::max_output(kBlock));
  DriftResampler resampler(1e9);
  std::size_t count = 0;
  for (int block = 0; block < 3; ++block) count = resampler.process(in, out, 0);
  ASSERT_DOUBLE_EQ(resampler.ratio(), 1 + DriftResampler::kMaxCorrection);

  // A sine's amplitude follows from any three samples in a row.
  const double turn = kTwoPi * 15000 / kSoundRateHz / resampler.ratio();
  for (std::size_t i = 1; i + 1 < count; ++i) {
    ASSERT_NEAR(std::hypot(out[i], (out[i + 1] - out[i - 1]) / (2 * std::sin(turn))), 1, from_db(-75)) << i;
  }
}

TEST(DriftResampler, DoesNotDependOnWhereBlocksAreCut) {
  std::vector<float> in(20000);
  std::minstd_rand random(625);
  std::ranges::generate(in, [&] { return static_cast<float>(random() % 2001) / 1000 - 1; });
  const auto resample = [&](std::size_t block) {
    DriftResampler resampler(1e6);
    std::vector<float> all;
    for (std::span<const float> rest = in; !rest.empty(); rest = rest.subspan(std::min(block, rest.size()))) {
      std::vector<float> out(DriftResampler::max_output(block));
      out.resize(resampler.process(rest.first(std::min(block, rest.size())), out, 0));
      all.insert(all.end(), out.begin(), out.end());
    }
    return all;
  };
  const std::vector<float> whole = resample(in.size());
  EXPECT_GT(whole.size(), in.size());
  for (const std::size_t block : {1, 7, 481}) EXPECT_EQ(resample(block), whole) << block;
}

}  // namespace
}  // namespace backporch
