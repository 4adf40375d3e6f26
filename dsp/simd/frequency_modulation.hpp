#pragma once

#include <cstdint>
#include <span>

#include "dsp/maths.hpp"

namespace backporch {

/// A carrier that is swung at the sample rate. Its phase is a 32-bit fraction of a cycle, so sums are exact.
struct FrequencyModulation {
  /// Frequencies are in cycles for each sample. The limits must lie inside ±0.5.
  float centre;
  float lowest;
  float highest;
  std::uint32_t phase = 0;

  /// Each sample advances the phase by centre + swing, within the limits. The spans must be followed by
  /// kMaxLanes of room that may be read or spoilt. `sines` may be empty.
  void run(std::span<const float> swing, std::span<float> cosines, std::span<float> sines);
};

/// A sum of samples overstates an integral at high frequencies. A swing that is filtered by this gain gives
/// the sidebands of true FM.
inline double integrator_correction(double frequency) {
  return std::sin(kPi * frequency) / (kPi * frequency);
}

}  // namespace backporch
