#pragma once

#include <chrono>
#include <thread>

namespace backporch::test {

/// Waits for a condition, with patience enough for a loaded machine. False if it never comes.
template <class Condition>
bool eventually(Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

}  // namespace backporch::test
