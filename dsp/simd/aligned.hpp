#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace backporch {

/// Floats in the widest vector. Kernels that are given this much padding need no remainder loop.
inline constexpr std::size_t kMaxLanes = 16;

constexpr std::size_t round_up_to_lanes(std::size_t count) {
  return (count + kMaxLanes - 1) / kMaxLanes * kMaxLanes;
}

template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <class U>
  CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* values, std::size_t /*count*/) { ::operator delete(values, kAlignment); }
  bool operator==(const CacheLineAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

}  // namespace backporch
