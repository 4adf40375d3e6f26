#pragma once

#include <string_view>
#include <vector>

namespace backporch {

/// The instruction set that the kernels run on, such as "AVX2". Call it once before streaming: the first call
/// makes the choice.
std::string_view instruction_set();

/// Those that this build has and this processor runs, best first.
std::vector<std::string_view> instruction_sets();

/// Keeps the kernels to one of instruction_sets(), in any letter case. Call it while no kernel object exists.
/// Throws InputError.
void use_instruction_set(std::string_view name);

}  // namespace backporch
