#include "dsp/simd/oscillator.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/oscillator.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR
void mix_kernel(const Complex* in, const Complex* table, Complex turn, Complex* out, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) out[i] = in[i] * (table[i] * turn);
}
#else
/// The products of interleaved complex numbers.
template <class D, class V>
HWY_INLINE V multiply(D d, V a, V b) {
  const V crossed = hn::Mul(hn::Reverse2(d, a), hn::DupOdd(b));
  return hn::MulAdd(a, hn::DupEven(b), hn::Xor(crossed, hn::OddEven(hn::Zero(d), hn::SignBit(d))));
}

template <class D>
HWY_INLINE std::size_t mix_vectors(D d, const float* in, const float* table, Complex turn, float* out,
                                   std::size_t i, std::size_t end) {
  const auto turns = hn::OddEven(hn::Set(d, turn.imag()), hn::Set(d, turn.real()));
  for (; i + hn::Lanes(d) <= end; i += hn::Lanes(d)) {
    hn::StoreU(multiply(d, hn::LoadU(d, in + i), multiply(d, hn::LoadU(d, table + i), turns)), d, out + i);
  }
  return i;
}

void mix_kernel(const Complex* in, const Complex* table, Complex turn, Complex* out, std::size_t count) {
  const auto* from = reinterpret_cast<const float*>(in);
  const auto* steps = reinterpret_cast<const float*>(table);
  auto* to = reinterpret_cast<float*>(out);
  const std::size_t done = mix_vectors(hn::ScalableTag<float>(), from, steps, turn, to, 0, 2 * count);
  mix_vectors(hn::CappedTag<float, 2>(), from, steps, turn, to, done, 2 * count);
}
#endif

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace backporch {
namespace {

HWY_EXPORT(mix_kernel);

constexpr int kStridesBetweenSines = 64;

std::complex<double> phasor(std::uint64_t phase) {
  return std::polar(1.0, kTwoPi * 0x1p-64 * static_cast<double>(static_cast<std::int64_t>(phase)));
}

}  // namespace

Oscillator::Oscillator(double frequency) : table_(kTable) { set_frequency(frequency); }

void Oscillator::set_frequency(double frequency) {
  phase_ += used_ * step_;
  used_ = 0;
  step_ = static_cast<std::uint64_t>(std::llround(std::remainder(frequency, 1) * 0x1p63)) << 1U;
  const std::complex<double> step = phasor(step_);
  std::complex<double> value = 1;
  for (Complex& entry : table_) {
    entry = static_cast<Complex>(value);
    value *= step;
  }
  turn_ = phasor(phase_);
  stride_ = value;
  strides_ = 0;
}

void Oscillator::mix(std::span<const Complex> in, std::span<Complex> out) {
  for (std::size_t done = 0; done < in.size();) {
    const std::size_t count = std::min(kTable - used_, in.size() - done);
    HWY_DYNAMIC_DISPATCH(mix_kernel)(&in[done], &table_[used_], Complex(turn_), &out[done], count);
    done += count;
    used_ = (used_ + count) % kTable;
    if (used_ != 0) continue;
    phase_ += kTable * step_;
    strides_ = (strides_ + 1) % kStridesBetweenSines;
    turn_ = strides_ == 0 ? phasor(phase_) : turn_ * stride_;
  }
}

}  // namespace backporch
#endif
