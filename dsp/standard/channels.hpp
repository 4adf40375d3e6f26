#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dsp/standard/standard.hpp"

namespace backporch {

struct Channel {
  std::string name;
  double vision_hz;          ///< For FM, the centre.
  const Standard* standard;  ///< The plan's usual system.
  Modulation modulation;
};

/// `E7`, `21`, `R1`, `us-3`, `jp-1`, `au-5A` or `fpv-R1`, in any letter case. Throws InputError.
Channel find_channel(std::string_view name);

/// One plan's channels, in their own order. Throws InputError.
std::vector<Channel> channel_plan(std::string_view name);

std::span<const std::string_view> channel_plan_names();

}  // namespace backporch
