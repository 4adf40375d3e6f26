#pragma once

#include <span>

#include "dsp/simd/aligned.hpp"

namespace backporch {

/// out[i] = Σ taps[k] · in[i + taps.size() − 1 − k], so `in` is longer than `out` by one less than the taps.
/// They must not overlap. Each output is the same to the bit wherever it falls in a block.
void convolve(std::span<const float> in, std::span<const float> taps, std::span<float> out);

float dot_product(const float* a, const float* b, std::size_t count);

/// A real filter over a stream.
class Fir {
 public:
  explicit Fir(std::span<const float> taps);

  /// Any length; `in` and `out` may be the same.
  void process(std::span<const float> in, std::span<float> out);

 private:
  std::vector<float> taps_;
  AlignedVector<float> window_;  ///< The history, then the samples in hand.
};

}  // namespace backporch
