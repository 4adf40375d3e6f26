#pragma once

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

  /// Call it when the buffer has been refilled or emptied by other means. What is known of the clocks is
  /// kept.
  void restart(double target_fill_samples);

  /// Samples out for each sample in.
  double ratio() const { return 1 + correction_; }

 private:
  void steer(double fill_samples, std::size_t samples);
  float interpolate() const;

  double target_;
  double rough_error_s_ = 0;
  double error_s_ = 0;
  double drift_ = 0;
  double correction_ = 0;

  std::vector<float> phases_;
  std::vector<float> history_;  ///< Written twice over, so that the newest samples are always contiguous.
  std::size_t oldest_ = 0;
  double position_ = 0;  ///< Of the next output, in samples after the centre of the history.
};

}  // namespace backporch
