#pragma once

#include <cstdint>
#include <span>

#include "dsp/maths.hpp"

namespace backporch {

/// White Gaussian noise, true to beyond 6σ. Each sample is a function of the seed and its place in the
/// stream.
class GaussianNoise {
 public:
  explicit GaussianNoise(std::uint32_t seed) : seed_(seed) {}

  /// `rms` is that of I and Q together.
  void add(std::span<Complex> iq, float rms);

 private:
  std::uint32_t seed_;
  std::uint64_t position_ = 0;
};

}  // namespace backporch
