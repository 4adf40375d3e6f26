#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "dsp/error.hpp"

// What the adapters for nodes under /dev share.
namespace backporch {

/// The cause and remedy for an errno from opening or using a device node.
DeviceError device_error(const std::filesystem::path& node, int error);

/// The nodes named `prefix` and a number, such as /dev/video2 and /dev/video10, in that order.
std::vector<std::string> numbered_nodes(const std::filesystem::path& prefix);

}  // namespace backporch
