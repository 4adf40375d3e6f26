#pragma once

// liquid-dsp takes std::complex only if <complex> comes first.
#include <complex>
#include <memory>
#include <type_traits>

#include <liquid/liquid.h>

namespace backporch {

template <auto Destroy>
struct Destroyer {
  template <class T>
  void operator()(T* object) const {
    Destroy(object);
  }
};

/// Owns a liquid-dsp object: `Liquid<firfilt_rrrf, firfilt_rrrf_destroy>`.
template <class Handle, auto Destroy>
using Liquid = std::unique_ptr<std::remove_pointer_t<Handle>, Destroyer<Destroy>>;

}  // namespace backporch
