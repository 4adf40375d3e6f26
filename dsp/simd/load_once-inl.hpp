// Like every Highway header, this is included once for each target.
#if defined(BACKPORCH_LOAD_ONCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BACKPORCH_LOAD_ONCE_INL
#undef BACKPORCH_LOAD_ONCE_INL
#else
#define BACKPORCH_LOAD_ONCE_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// LoadU for a vector that is used more than once. On x86, GCC would read it again for each use, and
/// unaligned reads are what limits a filter.
template <class D>
HWY_INLINE hn::Vec<D> load_once(D d, const hn::TFromD<D>* from) {
  hn::Vec<D> vector = hn::LoadU(d, from);
#if HWY_ARCH_X86 && HWY_COMPILER_GCC_ACTUAL && HWY_TARGET <= HWY_SSSE3
  asm("" : "+v"(vector.raw));
#endif
  return vector;
}

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
