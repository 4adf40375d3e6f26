#include "io/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <mutex>

namespace backporch {
namespace {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool kCanLock = false;  // Their mlockall() only pretends.
#else
constexpr bool kCanLock = true;
#endif

/// The heap from here up was locked as it grew. Null while memory is not locked.
std::atomic<char*> locked_from = nullptr;

char* end_of_heap() { return static_cast<char*>(sbrk(0)); }

/// A limit that binds, as it does without CAP_IPC_LOCK, would make some later allocation fail.
bool locking_is_limited() {
  rlimit limit{};
  getrlimit(RLIMIT_MEMLOCK, &limit);
  if (limit.rlim_cur == RLIM_INFINITY) return false;
  void* probe =
      mmap(nullptr, limit.rlim_cur + 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (probe == MAP_FAILED) return true;
  munmap(probe, limit.rlim_cur + 1);
  return false;
}

}  // namespace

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
  mallopt(M_ARENA_MAX, 1);  // The one that trim_heap() can find.
  mallopt(M_MMAP_THRESHOLD, 16 << 10);
#endif
}

bool lock_memory() {
  // On fault, so that threads' stacks and libraries cost only the pages that are used.
  if (!kCanLock || mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) != 0) return false;
  if (locking_is_limited()) {
    munlockall();
    return false;
  }
  locked_from = end_of_heap();
  return true;
}

void trim_heap() {
#ifdef __GLIBC__
  // The kernel will not take locked pages back. Unlocking only the heap keeps that brief.
  char* const start = locked_from;
  const auto bytes = [start] { return std::max(start, end_of_heap()) - start; };
  if (start != nullptr) munlock(start, bytes());
  malloc_trim(0);
  if (start != nullptr) mlock2(start, bytes(), MLOCK_ONFAULT);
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
