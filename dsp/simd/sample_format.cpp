#include "dsp/simd/sample_format.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/sample_format.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Above any 32-bit count, and low enough that sums of squares stay finite.
constexpr float kAbsurd = 1e10F;

/// Converts values from `first` on in whole vectors, and returns where it stopped.
template <class T, class D>
HWY_INLINE std::size_t pack_vectors(D d, const SampleFormat& format, std::span<const float> values, T* out,
                                    std::size_t first) {
  // 32-bit limits are not floats; the factor steps just inside them.
  constexpr float kInside = sizeof(T) == 4 ? 0.9999999F : 1;
  float least = kInside * static_cast<float>(std::numeric_limits<T>::lowest());
  float most = kInside * static_cast<float>(std::numeric_limits<T>::max());
  if (format.complex && std::is_signed_v<T>) {
    const float limit = std::is_integral_v<T> ? format.full_scale - 1 : 0.9995F * format.full_scale;
    most = std::min(most, limit);
    least = -most;
  }
  const auto scale = hn::Set(d, format.full_scale);
  const auto zero = hn::Set(d, format.zero);
  const hn::Rebind<T, D> stored;
  std::size_t i = first;
  for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
    const auto counts =
        hn::Clamp(hn::MulAdd(hn::LoadU(d, &values[i]), scale, zero), hn::Set(d, least), hn::Set(d, most));
    if constexpr (std::is_floating_point_v<T>) {
      hn::StoreU(counts, stored, out + i);
    } else if constexpr (sizeof(T) == 4) {
      hn::StoreU(hn::NearestInt(counts), stored, out + i);
    } else {
      hn::StoreU(hn::DemoteTo(stored, hn::NearestInt(counts)), stored, out + i);
    }
  }
  return i;
}

template <class T, class D>
HWY_INLINE std::size_t unpack_vectors(D d, const SampleFormat& format, const T* in, std::span<float> values,
                                      std::size_t first) {
  const auto scale = hn::Set(d, 1 / format.full_scale);
  const auto zero = hn::Set(d, format.zero);
  const auto to_float = [d](auto stored) HWY_ATTR {
    if constexpr (std::is_floating_point_v<T>) {
      return hn::IfThenElseZero(hn::Lt(hn::Abs(stored), hn::Set(d, kAbsurd)), stored);
    } else if constexpr (sizeof(T) == 4) {
      return hn::ConvertTo(d, stored);
    } else {
      return hn::ConvertTo(d, hn::PromoteTo(hn::RebindToSigned<D>(), stored));
    }
  };
  std::size_t i = first;
  for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
    const auto counts = to_float(hn::LoadU(hn::Rebind<T, D>(), in + i));
    hn::StoreU(hn::Mul(hn::Sub(counts, zero), scale), d, &values[i]);
  }
  return i;
}

/// Calls `body` with a value of the type that `type` names.
template <class Body>
HWY_INLINE void with_type(SampleType type, Body body) {
  switch (type) {
    case SampleType::u8:
      return body(std::uint8_t{});
    case SampleType::s8:
      return body(std::int8_t{});
    case SampleType::u16:
      return body(std::uint16_t{});
    case SampleType::s16:
      return body(std::int16_t{});
    case SampleType::s32:
      return body(std::int32_t{});
    case SampleType::f32:
      return body(float{});
  }
}

void pack_kernel(const SampleFormat& format, std::span<const float> values, std::byte* bytes) {
  with_type(format.type, [&](auto type) HWY_ATTR {
    auto* out = reinterpret_cast<decltype(type)*>(bytes);
    const std::size_t done = pack_vectors(hn::ScalableTag<float>(), format, values, out, 0);
    pack_vectors(hn::CappedTag<float, 1>(), format, values, out, done);
  });
}

void unpack_kernel(const SampleFormat& format, const std::byte* bytes, std::span<float> values) {
  with_type(format.type, [&](auto type) HWY_ATTR {
    const auto* in = reinterpret_cast<const decltype(type)*>(bytes);
    const std::size_t done = unpack_vectors(hn::ScalableTag<float>(), format, in, values, 0);
    unpack_vectors(hn::CappedTag<float, 1>(), format, in, values, done);
  });
}

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace backporch {

HWY_EXPORT(pack_kernel);
HWY_EXPORT(unpack_kernel);

void pack_samples(const SampleFormat& format, std::span<const float> values, std::span<std::byte> bytes) {
  HWY_DYNAMIC_DISPATCH(pack_kernel)(format, values, bytes.data());
}

void unpack_samples(const SampleFormat& format, std::span<const std::byte> bytes, std::span<float> values) {
  HWY_DYNAMIC_DISPATCH(unpack_kernel)(format, bytes.data(), values);
}

}  // namespace backporch
#endif
