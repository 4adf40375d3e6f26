#include "dsp/simd/fir.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/fir.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Several vectors of outputs at once, since one sum alone would wait on its own additions.
template <int Vectors, class D>
HWY_INLINE void convolve_vectors(D d, const float* in, std::span<const float> taps, float* out) {
  const std::size_t lanes = hn::Lanes(d);
  hn::Vec<D> sums[Vectors];
#pragma GCC unroll 8
  for (int v = 0; v < Vectors; ++v) sums[v] = hn::Zero(d);
  for (std::size_t k = taps.size(); k-- > 0; ++in) {
    const auto tap = hn::Set(d, taps[k]);
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) sums[v] = hn::MulAdd(tap, hn::LoadU(d, in + v * lanes), sums[v]);
  }
#pragma GCC unroll 8
  for (int v = 0; v < Vectors; ++v) hn::StoreU(sums[v], d, out + v * lanes);
}

void convolve_kernel(const float* in, std::span<const float> taps, float* out, std::size_t count) {
  const hn::ScalableTag<float> d;
  const std::size_t lanes = hn::Lanes(d);
  std::size_t i = 0;
  for (; i + 8 * lanes <= count; i += 8 * lanes) convolve_vectors<8>(d, in + i, taps, out + i);
  for (; i + 2 * lanes <= count; i += 2 * lanes) convolve_vectors<2>(d, in + i, taps, out + i);
  if (count >= lanes) {
    // The last vector overlaps the one before it.
    for (; i < count; i += lanes) {
      const std::size_t at = std::min(i, count - lanes);
      convolve_vectors<1>(d, in + at, taps, out + at);
    }
  }
  for (; i < count; ++i) convolve_vectors<1>(hn::CappedTag<float, 1>(), in + i, taps, out + i);
}

float dot_product_kernel(const float* a, const float* b, std::size_t count) {
  const hn::ScalableTag<float> d;
  auto sum = hn::Zero(d);
  std::size_t at = 0;
  for (; at + hn::Lanes(d) <= count; at += hn::Lanes(d))
    sum = hn::MulAdd(hn::LoadU(d, a + at), hn::LoadU(d, b + at), sum);
  float result = hn::GetLane(hn::SumOfLanes(d, sum));
  for (; at < count; ++at) result += a[at] * b[at];
  return result;
}

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace backporch {
namespace {

HWY_EXPORT(convolve_kernel);
HWY_EXPORT(dot_product_kernel);

constexpr std::size_t kChunk = 2048;  // Stays in the first-level cache.

}  // namespace

void convolve(std::span<const float> in, std::span<const float> taps, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(convolve_kernel)(in.data(), taps, out.data(), out.size());
}

float dot_product(const float* a, const float* b, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(dot_product_kernel)(a, b, count);
}

Fir::Fir(std::span<const float> taps) : taps_(taps.begin(), taps.end()), window_(taps.size() - 1 + kChunk) {}

void Fir::process(std::span<const float> in, std::span<float> out) {
  const std::size_t history = taps_.size() - 1;
  for (std::size_t done = 0; done < in.size(); done += kChunk) {
    const std::size_t count = std::min(kChunk, in.size() - done);
    std::copy_n(&in[done], count, &window_[history]);
    convolve(window_, taps_, out.subspan(done, count));
    std::copy_n(window_.data() + count, history, window_.data());
  }
}

}  // namespace backporch
#endif
