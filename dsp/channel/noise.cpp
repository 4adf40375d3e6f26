#include "dsp/channel/noise.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/channel/noise.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Rounds of shifting and multiplying, after which every bit depends on every other.
template <class D>
HWY_INLINE hn::Vec<D> scramble(D d, hn::Vec<D> x) {
  x = hn::Mul(hn::Xor(x, hn::ShiftRight<16>(x)), hn::Set(d, 0x7FEB352DU));
  x = hn::Mul(hn::Xor(x, hn::ShiftRight<15>(x)), hn::Set(d, 0x846CA68BU));
  return hn::Xor(x, hn::ShiftRight<16>(x));
}

/// The Box-Muller transform, in whole vectors from `first`. Returns where it stopped.
template <class D>
HWY_INLINE std::size_t add_noise_vectors(D d, std::span<Complex> iq, float rms, std::uint32_t position,
                                         std::uint32_t key, std::size_t first) {
  const hn::RebindToUnsigned<D> du;
  const hn::RebindToSigned<D> di;
  std::size_t i = first;
  for (; i + hn::Lanes(d) <= iq.size(); i += hn::Lanes(d)) {
    const auto place = scramble(du, hn::Iota(du, position + static_cast<std::uint32_t>(i)));
    const auto size_bits = scramble(du, hn::Add(place, hn::Set(du, key)));
    const auto angle_bits = scramble(du, hn::Xor(place, size_bits));

    const auto whole = hn::ConvertTo(d, hn::BitCast(di, hn::ShiftRight<1>(size_bits)));
    const auto uniform = hn::MulAdd(whole, hn::Set(d, 0x1p-31F), hn::Set(d, 0x1p-32F));
    const auto radius = hn::Mul(hn::Sqrt(hn::Abs(hn::Log(d, uniform))), hn::Set(d, rms));

    // Half a turn, where short series serve, and a random sign for the other half.
    const auto angle = hn::Mul(hn::ConvertTo(d, hn::BitCast(di, angle_bits)), hn::Set(d, kPi * 0x1p-32));
    const auto signed_radius = hn::Xor(radius, hn::BitCast(d, hn::ShiftLeft<31>(angle_bits)));
    const auto squared = hn::Mul(angle, angle);
    const auto series = [&](float a, float b, float c) HWY_ATTR {
      const auto inner =
          hn::MulAdd(hn::MulAdd(squared, hn::Set(d, c), hn::Set(d, b)), squared, hn::Set(d, a));
      return hn::MulAdd(inner, squared, hn::Set(d, 1));
    };
    const auto cosine = series(-1 / 2.0F, 1 / 24.0F, -1 / 720.0F);
    const auto sine = hn::Mul(angle, series(-1 / 6.0F, 1 / 120.0F, -1 / 5040.0F));

    auto* values = reinterpret_cast<float*>(&iq[i]);
    hn::Vec<D> re, im;
    hn::LoadInterleaved2(d, values, re, im);
    hn::StoreInterleaved2(hn::MulAdd(signed_radius, cosine, re), hn::MulAdd(signed_radius, sine, im), d,
                          values);
  }
  return i;
}

void add_noise_kernel(std::span<Complex> iq, float rms, std::uint32_t position, std::uint32_t key) {
  const std::size_t done = add_noise_vectors(hn::ScalableTag<float>(), iq, rms, position, key, 0);
  add_noise_vectors(hn::CappedTag<float, 1>(), iq, rms, position, key, done);
}

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace backporch {

HWY_EXPORT(add_noise_kernel);

void GaussianNoise::add(std::span<Complex> iq, float rms) {
  constexpr std::uint64_t kLap = std::uint64_t{1} << 32;
  while (!iq.empty()) {
    // The kernel counts in 32 bits, so each lap takes a new key.
    const std::size_t count = std::min<std::uint64_t>(iq.size(), kLap - position_ % kLap);
    const auto key = static_cast<std::uint32_t>(seed_ * 0x9E3779B9U + position_ / kLap * 0x85EBCA6BU);
    HWY_DYNAMIC_DISPATCH(add_noise_kernel)(iq.first(count), rms, static_cast<std::uint32_t>(position_), key);
    position_ += count;
    iq = iq.subspan(count);
  }
}

}  // namespace backporch
#endif
