#pragma once

#include <array>
#include <span>
#include <vector>

namespace backporch {

/// Joins two clocks that are both nominally kSoundRateHz. It stretches the sound, too slowly and too little
/// to be heard, so that the buffer which it feeds stays at a set fill. Safe on a signal thread.
class DriftResampler {
 public:
  /// The most that it will stretch or squeeze: under a tenth of a semitone.
  static constexpr double kMaxCorrection = 0.005;

  static constexpr std::size_t max_output(std::size_t input) { return input + input / 100 + 8; }

  explicit DriftResampler(double target_fill_samples);

  /// `fill_samples` is what the buffer downstream holds now; it may be coarse and noisy. `out` needs room for
  /// max_output(in.size()). Returns how much of it was filled.
  std::size_t process(std::span<const float> in, std::span<float> out, double fill_samples);

  /// Samples out for each sample in.
  double ratio() const { return 1 / step_; }

 private:
  static constexpr std::size_t kTaps = 24;    ///< Flat to 18 kHz.
  static constexpr std::size_t kBlock = 480;  ///< Samples between turns of the steering.
  using Taps = std::array<float, kTaps>;

  void steer(double fill_samples);
  float interpolate(double position) const;

  double target_samples_;
  double rough_error_s_ = 0;
  double error_s_ = 0;
  double drift_ = 0;
  double step_ = 1;

  std::vector<Taps> phases_;
  std::array<float, kTaps - 1 + kBlock> window_{};  ///< The history, then the block being gathered.
  std::size_t gathered_ = 0;
  double position_ = 0;  ///< Where in the window the next output's taps start.
};

}  // namespace backporch
