#pragma once

#include <span>
#include <string_view>

namespace backporch {

struct WebAsset {
  std::string_view name;
  std::string_view type;
  std::string_view bytes;
};

/// The files of daemon/web/console, which the build puts into the program.
std::span<const WebAsset> web_assets();

}  // namespace backporch
