#pragma once

#include <cstdint>
#include <span>

#include "dsp/maths.hpp"

// The loops behind Propagation.
namespace backporch::channel {

inline constexpr std::size_t kTaps = 32;
inline constexpr int kPhaseBits = 10;
/// Places in a stream are fixed-point numbers of samples.
inline constexpr int kFractionBits = 44;

/// out += gain · in. They must not overlap.
void add_scaled(std::span<const Complex> in, Complex gain, std::span<Complex> out);

/// out[i] is kTaps samples of `in`, from the whole part of place + i · step, through the row of `taps` that
/// the fraction chooses. The rows are aligned, and have each tap twice, for I and Q.
void interpolate(std::span<const Complex> in, std::span<const float> taps, std::uint64_t place,
                 std::uint64_t step, std::span<Complex> out);

}  // namespace backporch::channel
