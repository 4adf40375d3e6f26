#include "dsp/channel/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/channel/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace backporch::channel::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D>
HWY_INLINE std::size_t add_scaled_vectors(D d, const Complex* in, Complex gain, std::span<Complex> out,
                                          std::size_t first) {
  const auto gain_re = hn::Set(d, gain.real());
  const auto gain_im = hn::Set(d, gain.imag());
  std::size_t i = first;
  for (; i + hn::Lanes(d) <= out.size(); i += hn::Lanes(d)) {
    auto* sums = reinterpret_cast<float*>(&out[i]);
    hn::Vec<D> re, im, sum_re, sum_im;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(in + i), re, im);
    hn::LoadInterleaved2(d, sums, sum_re, sum_im);
    hn::StoreInterleaved2(hn::NegMulAdd(im, gain_im, hn::MulAdd(re, gain_re, sum_re)),
                          hn::MulAdd(re, gain_im, hn::MulAdd(im, gain_re, sum_im)), d, sums);
  }
  return i;
}

void add_scaled_kernel(const Complex* in, Complex gain, std::span<Complex> out) {
  const std::size_t done = add_scaled_vectors(hn::ScalableTag<float>(), in, gain, out, 0);
  add_scaled_vectors(hn::CappedTag<float, 1>(), in, gain, out, done);
}

#if HWY_TARGET != HWY_SCALAR
/// Folds a vector in half until one I and one Q are left.
template <class D>
HWY_INLINE void store_sum(D d, hn::Vec<D> pairs, float* out) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    hn::StoreU(pairs, d, out);
  } else {
    const hn::Half<D> half;
    store_sum(half, hn::Add(hn::LowerHalf(half, pairs), hn::UpperHalf(half, pairs)), out);
  }
}
#endif

void interpolate_kernel(const Complex* in, const float* taps, std::uint64_t place, std::uint64_t step,
                        std::span<Complex> out) {
  const hn::ScalableTag<float> d;
  const std::size_t lanes = hn::Lanes(d);
  for (Complex& result : out) {
    const auto* values = reinterpret_cast<const float*>(in + (place >> kFractionBits));
    const float* row = taps + (place >> (kFractionBits - kPhaseBits)) % (1 << kPhaseBits) * 2 * kTaps;
    auto even = hn::Zero(d);
    auto odd = hn::Zero(d);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < 2 * kTaps; k += 2 * lanes) {
      even = hn::MulAdd(hn::Load(d, row + k), hn::LoadU(d, values + k), even);
      odd = hn::MulAdd(hn::Load(d, row + k + lanes), hn::LoadU(d, values + k + lanes), odd);
    }
#if HWY_TARGET == HWY_SCALAR
    result = {hn::GetLane(even), hn::GetLane(odd)};
#else
    store_sum(d, hn::Add(even, odd), reinterpret_cast<float*>(&result));
#endif
    place += step;
  }
}

}  // namespace backporch::channel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace backporch::channel {

HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(interpolate_kernel);

void add_scaled(std::span<const Complex> in, Complex gain, std::span<Complex> out) {
  HWY_DYNAMIC_DISPATCH(add_scaled_kernel)(in.data(), gain, out);
}

void interpolate(std::span<const Complex> in, std::span<const float> taps, std::uint64_t place,
                 std::uint64_t step, std::span<Complex> out) {
  HWY_DYNAMIC_DISPATCH(interpolate_kernel)(in.data(), taps.data(), place, step, out);
}

}  // namespace backporch::channel
#endif
