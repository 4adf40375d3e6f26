#include "dsp/composite/tracker.hpp"

#include <algorithm>
#include <cmath>

namespace backporch {
namespace {

constexpr int kScoredLines = 256;
constexpr int kLongestMemory = 1 << 14;
constexpr double kWidestGain = 0.9;

}  // namespace

void Tracker::reset(double value, double rate, int lines) {
  value_.fill(value);
  rate_.fill(rate);
  error_.fill(0);
  chosen_ = 0;
  memory_ = lines;
  scored_ = 0;
  steps_ = 0;
}

void Tracker::correct(double measured) {
  memory_ = std::min(memory_ + 1, kLongestMemory);
  // No loop is narrower than a straight-line fit to everything so far.
  const double n = memory_;
  const double fit_gain = (4 * n - 2) / (n * (n + 1));
  const double fit_rate_gain = memory_ > 1 ? 6 / (n * (n + 1)) : 0;
  if (memory_ > 2) scored_ = std::min(scored_ + 1, kScoredLines);
  const double forget = scored_ > 0 ? 1.0 / scored_ : 0;

  double gain = kWidestGain / (1 << (kLoops - 1));
  for (int loop = 0; loop < kLoops; ++loop, gain *= 2) {
    const double miss = measured - value_[loop];
    error_[loop] += forget * (miss * miss - error_[loop]);
    value_[loop] += std::max(gain, fit_gain) * miss;
    rate_[loop] += (gain > fit_gain ? 0.4 * gain * gain : fit_rate_gain) * miss;
  }

  const double good_enough = std::ranges::min(error_) * (1 + 1.5 * std::sqrt(forget));
  chosen_ = 0;
  while (chosen_ + 1 < kLoops && error_[chosen_] > good_enough) ++chosen_;
}

void Tracker::correct_or_step(double measured, double limit) {
  constexpr int kMostSteps = 2;  // There and back, for one false measurement.
  steps_ = std::abs(measured - value()) > limit ? std::min(steps_, kMostSteps) + 1 : 0;
  if (steps_ > 0 && steps_ <= kMostSteps) shift(measured - value());
  correct(measured);
}

void Tracker::advance() {
  for (int loop = 0; loop < kLoops; ++loop) value_[loop] += rate_[loop];
}

void Tracker::shift(double step) {
  for (double& value : value_) value += step;
}

}  // namespace backporch
