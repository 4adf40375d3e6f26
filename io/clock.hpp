#pragma once

#include <chrono>

namespace backporch {

/// Seconds on a clock that never steps, and that all processes share.
inline double now_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace backporch
