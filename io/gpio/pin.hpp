#pragma once

#include <string>
#include <string_view>

namespace backporch {

/// One GPIO line, as the user names it.
struct GpioPin {
  std::string chip;  ///< A label; empty for a Raspberry Pi's header.
  std::string line;  ///< A number or a name.
  bool inverted = false;
};

/// Reads `[!][CHIP:]LINE`. Throws InputError.
GpioPin parse_pin(std::string_view text, const std::string& default_chip);

}  // namespace backporch
