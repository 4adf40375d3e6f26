// Sines of angles in turns, for kernels. Like every Highway header it is included once for each target.
#if defined(BACKPORCH_TURNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BACKPORCH_TURNS_INL
#undef BACKPORCH_TURNS_INL
#else
#define BACKPORCH_TURNS_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The same angle, from -0.5 to 0.5.
template <class V>
HWY_INLINE V wrap_turns(V turns) {
  return hn::Sub(turns, hn::Round(turns));
}

/// For -0.5 to 0.5. A minimax fit, within 7e-6, with exact zeros.
template <class D, class V>
HWY_INLINE V sin_turns(D d, V turns) {
  const V squared = hn::Mul(turns, turns);
  V fit = hn::MulAdd(squared, hn::Set(d, -32.6093464F), hn::Set(d, 66.2389322F));
  fit = hn::MulAdd(squared, fit, hn::Set(d, -64.7927433F));
  fit = hn::MulAdd(squared, fit, hn::Set(d, 25.1321692F));
  return hn::Mul(hn::Mul(turns, hn::Sub(hn::Set(d, 0.25F), squared)), fit);
}

template <class D, class V>
HWY_INLINE V cos_turns(D d, V turns) {
  return sin_turns(d, hn::Sub(hn::Set(d, 0.25F), hn::Abs(turns)));
}

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
