#pragma once

namespace backporch {

/// Asks for the first part of the heap to be huge pages, where the system gives those on request. Faulting a
/// pipeline's buffers in page by page can otherwise take a tenth of a short run. Call it before starting
/// threads.
void prefer_huge_pages();

}  // namespace backporch
