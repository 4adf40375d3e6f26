#pragma once

namespace backporch {

/// Asks for the first part of the heap to be huge pages, where the system gives those on request. Faulting a
/// pipeline's buffers in page by page can otherwise take a tenth of a short run. Call it before starting
/// threads.
void prefer_huge_pages();

/// FFmpeg allocates every packet afresh. Left to itself, glibc hands one the size of a picture back to the
/// kernel, and faulting the next one in costs ten times as much as reading it.
void keep_freed_pictures();

/// For a process that rebuilds its pipelines for months. Buffers that share the heap with small objects leave
/// holes in it, and it creeps upward; with mappings of their own, its size follows what is in use.
void return_freed_buffers();

}  // namespace backporch
