#include "io/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>
#include <mutex>

namespace backporch {

void prefer_huge_pages() {
#ifdef __GLIBC__
  constexpr int kHugePageBytes = 2 << 20;
  constexpr int kBytes = 12 * kHugePageBytes;
  // One heap for all threads and all sizes, which keeps what is freed.
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, kBytes + 2 * kHugePageBytes);
  mallopt(M_TRIM_THRESHOLD, 2 * kBytes);
  void* const start = std::aligned_alloc(kHugePageBytes, kBytes);
  if (start != nullptr) madvise(start, kBytes, MADV_HUGEPAGE);
  std::free(start);
#endif
}

void return_freed_buffers() {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 2);
  mallopt(M_MMAP_THRESHOLD, 16 << 10);
#endif
}

void keep_freed_pictures() {
#ifdef __GLIBC__
  constexpr int kLargestPacketBytes = 18 << 20;  // 4K at 4:2:2.
  static std::once_flag once;
  std::call_once(once, [] {
    mallopt(M_MMAP_THRESHOLD, kLargestPacketBytes);
    mallopt(M_TRIM_THRESHOLD, 2 * kLargestPacketBytes);
  });
#endif
}

}  // namespace backporch
