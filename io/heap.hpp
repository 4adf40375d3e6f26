#pragma once

namespace backporch {

/// Asks for the first part of the heap to be huge pages, where the system gives those on request. Faulting a
/// pipeline's buffers in page by page can otherwise take a tenth of a short run. Call it before starting
/// threads.
void prefer_huge_pages();

/// FFmpeg allocates every packet afresh. Left to itself, glibc hands one the size of a picture back to the
/// kernel, and faulting the next one in costs ten times as much as reading it.
void keep_freed_pictures();

/// For a process that rebuilds its pipelines for months: gives buffers mappings of their own, which go back
/// to the kernel when they are freed. Call it before starting threads.
void return_freed_buffers();

/// Keeps every page in memory from its first use. False if the system refuses, or limits it.
bool lock_memory();

/// Gives the heap's holes back to the kernel, even while memory is locked. glibc puts buffers in any hole
/// that fits, which pushes small objects further up, so without this each rebuilt pipeline leaves the heap
/// larger. Other threads cannot allocate meanwhile.
void trim_heap();

}  // namespace backporch
