#include "dsp/simd/instruction_set.hpp"

#include "dsp/names.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/instruction_set.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace backporch::HWY_NAMESPACE {
std::int64_t running_target() { return HWY_TARGET; }
}  // namespace backporch::HWY_NAMESPACE

#if HWY_ONCE
namespace backporch {
namespace {

HWY_EXPORT(running_target);

std::string_view name_of(std::int64_t target) {
  return target == HWY_AVX3 ? "AVX-512" : hwy::TargetName(target);
}

const std::vector<std::int64_t>& usable_targets() {
#ifdef HWY_COMPILE_ONLY_STATIC
  static const std::vector<std::int64_t> targets{HWY_STATIC_TARGET};
#else
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
#endif
  return targets;
}

}  // namespace

std::string_view instruction_set() { return name_of(HWY_DYNAMIC_DISPATCH(running_target)()); }

std::vector<std::string_view> instruction_sets() {
  std::vector<std::string_view> names;
  for (const std::int64_t target : usable_targets()) names.push_back(name_of(target));
  return names;
}

void use_instruction_set(std::string_view name) {
  hwy::GetChosenTarget().Update(usable_targets()[find_name("instruction set", name, instruction_sets())]);
}

}  // namespace backporch
#endif
