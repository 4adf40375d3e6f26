#pragma once

#include <array>

namespace backporch {

/// Follows a quantity that is measured once a line, and chooses its own bandwidth. It runs a bank of
/// second-order loops, an octave apart, and answers with the narrowest that predicts about as well as the
/// best: a narrow one for a steady source in noise, a wide one for a clean tape.
class Tracker {
 public:
  /// `value` is the prediction for the next line, worth as much as `lines` measurements.
  void reset(double value, double rate, int lines);

  /// For the line in hand: the prediction until correct() is called, and then the estimate.
  double value() const { return value_[chosen_]; }

  /// Change in a line.
  double rate() const { return rate_[chosen_]; }

  /// Mean square error of the recent predictions.
  double error() const { return error_[chosen_]; }

  void correct(double measured);

  /// The same, but a miss beyond `limit` is taken at once, as an edit or a gap. Only a run of them is left
  /// for the loops to learn from.
  void correct_or_step(double measured, double limit);

  /// Moves on to the next line.
  void advance();

  /// For a known step, which says nothing about the rate.
  void shift(double step);

 private:
  static constexpr int kLoops = 9;

  std::array<double, kLoops> value_{};  ///< Narrowest first.
  std::array<double, kLoops> rate_{};
  std::array<double, kLoops> error_{};
  int chosen_ = 0;
  int steps_ = 0;   ///< In a row.
  int memory_ = 0;  ///< Measurements behind the estimates.
  int scored_ = 0;  ///< Measurements behind the errors.
};

/// A mean that weighs all values alike until it has `memory` of them, and then forgets at that rate.
template <class T>
class RunningMean {
 public:
  void reset(T value = {}, double count = 0) {
    value_ = value;
    count_ = count;
  }

  void add(T value, double memory) {
    count_ = count_ + 1 < memory ? count_ + 1 : memory;
    value_ += (value - value_) / count_;
  }

  T value() const { return value_; }
  double count() const { return count_; }

 private:
  T value_{};
  double count_ = 0;
};

}  // namespace backporch
