#pragma once

#include <cstddef>
#include <span>

namespace backporch {

enum class SampleType { u8, s8, u16, s16, s32, f32 };

/// How a file or a radio holds samples, little-endian and I before Q.
struct SampleFormat {
  SampleType type = SampleType::f32;
  bool complex = true;
  float full_scale = 1;  ///< Counts for 1.0: not always the type's range, as a 12-bit radio shows.
  float zero = 0;        ///< The count for 0.0.

  constexpr std::size_t channels() const { return complex ? 2 : 1; }
  constexpr std::size_t value_bytes() const {
    return type <= SampleType::s8 ? 1 : type <= SampleType::s16 ? 2 : 4;
  }
  constexpr std::size_t sample_bytes() const { return channels() * value_bytes(); }
};

/// Rounds `values` (interleaved if complex) into `bytes`. Values saturate: signed complex ones,
/// floats among them, just inside full scale, and the rest at the ends of their type.
void pack_samples(const SampleFormat& format, std::span<const float> values, std::span<std::byte> bytes);

/// The reverse. NaN, infinite and absurdly large values become 0, so that they reach no loop.
void unpack_samples(const SampleFormat& format, std::span<const std::byte> bytes, std::span<float> values);

}  // namespace backporch
