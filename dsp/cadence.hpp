#pragma once

#include <cstddef>

#include "dsp/maths.hpp"

namespace backporch {

/// Cuts a stream of samples into periods of an exact frequency, such as lines, that need not hold a whole
/// number of them. The sample rate counts to the millihertz, and the arithmetic is in integers, so nothing
/// drifts.
class Cadence {
 public:
  Cadence(double rate_hz, Ratio frequency_hz)
      : sample_(1000 * frequency_hz.num), period_(std::llround(1000 * rate_hz) * frequency_hz.den) {
    measure();
  }

  /// Periods before this one.
  std::int64_t count() const { return count_; }

  /// Samples in this period.
  std::size_t length() const { return length_; }

  /// From this period's start to its first sample, in samples: 0 to 1.
  double lag() const { return static_cast<double>(lag_) / static_cast<double>(sample_); }

  /// How many later periods begin within the first `samples` from this one's first sample.
  std::size_t starts_within(std::size_t samples) const {
    return samples == 0 ? 0 : (lag_ + static_cast<std::int64_t>(samples - 1) * sample_) / period_;
  }

  void advance() {
    lag_ += length_ * sample_ - period_;
    ++count_;
    measure();
  }

 private:
  void measure() { length_ = (period_ - lag_ + sample_ - 1) / sample_; }

  // Times are in a unit that divides both a sample and a period.
  std::int64_t sample_;
  std::int64_t period_;
  std::int64_t lag_ = 0;
  std::int64_t length_ = 0;
  std::int64_t count_ = 0;
};

}  // namespace backporch
