#pragma once

#include <optional>
#include <string>

#include "dsp/picture/geometry.hpp"

namespace backporch {

/// What follows `screen:`.
struct ScreenRequest {
  std::string display;         ///< Empty for $DISPLAY.
  std::optional<Area> region;  ///< Empty for the primary monitor.
};

/// Reads `[DISPLAY][,WxH[+X+Y]]`, or the region alone. Throws InputError.
ScreenRequest parse_screen_request(const std::string& text);

}  // namespace backporch
