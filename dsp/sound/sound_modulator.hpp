#pragma once

#include <array>
#include <span>
#include <vector>

#include "dsp/cadence.hpp"
#include "dsp/simd/aligned.hpp"

namespace backporch {

/// 48 kHz sound on one or more carriers, at any sample rate.
///
/// Between two sound samples the sound is a quintic spline, so a carrier's phase is a polynomial in time.
/// That takes the place of both a resampler and an integrator.
class SoundModulator {
 public:
  struct Settings {
    double rate_hz;
    std::vector<double> carriers_hz;  ///< With none, it only keeps count of the sound.
    double level = 0;                 ///< Of each carrier, unmodulated.
    double deviation_hz = 0;          ///< For full scale at 400 Hz; 0 for AM, where full scale is 100 %.
    double emphasis_us = 0;
  };

  /// From the constant term up, over one sound sample.
  using Polynomial = std::array<float, 7>;

  explicit SoundModulator(const Settings& settings);

  /// The sound samples that the next `samples` of output take.
  std::size_t needed(std::size_t samples) const { return periods_.starts_within(used_ + samples); }

  /// Takes what it needs from the front of `sound`; any that is lacking is silence. The outputs must be
  /// followed by kMaxLanes of room, and are left alone if there is no carrier.
  void process(std::span<const float>& sound, std::span<float> in_phase, std::span<float> quadrature);

 private:
  static constexpr std::size_t kTaps = 48;

  struct SoundCarrier {
    double turns_per_period;
    double turns = 0;  ///< At the end of this period.
    Polynomial phase{};
  };

  Polynomial interpolate(float sample);
  void begin_period(const Polynomial& sound);

  Settings settings_;
  Cadence periods_;
  std::size_t used_ = 0;  ///< Output samples of this period that have gone.

  AlignedVector<float> taps_;
  std::array<float, 2 * kTaps> history_{};  ///< Written twice, so that the last kTaps are always in a row.
  std::size_t oldest_ = 0;
  std::array<float, 6> knots_{};
  float limiter_gain_ = 1;

  Polynomial size_{};
  std::vector<SoundCarrier> carriers_;
};

}  // namespace backporch
