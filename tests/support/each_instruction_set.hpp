#pragma once

#include <gtest/gtest.h>

#include "dsp/simd/instruction_set.hpp"

namespace backporch::test {

/// Runs `body` on every instruction set that this processor has, ending on the best.
template <class Body>
void for_each_instruction_set(Body body) {
  const std::vector<std::string_view> names = instruction_sets();
  for (auto name = names.rbegin(); name != names.rend(); ++name) {
    SCOPED_TRACE(*name);
    use_instruction_set(*name);
    body();
  }
}

}  // namespace backporch::test
