#include "io/gpio/pin.hpp"

#include <fmt/core.h>

#include "dsp/error.hpp"

namespace backporch {

GpioPin parse_pin(std::string_view text, const std::string& default_chip) {
  GpioPin pin{.chip = default_chip, .inverted = text.starts_with('!')};
  std::string_view rest = text.substr(pin.inverted ? 1 : 0);
  // The last colon, because labels such as INT3450:00 hold one.
  if (const std::size_t colon = rest.rfind(':'); colon != std::string_view::npos) {
    pin.chip = rest.substr(0, colon);
    rest.remove_prefix(colon + 1);
  }
  if (rest.empty() || rest.starts_with('-')) {
    throw InputError(fmt::format("'{}' names no GPIO line", text),
                     "Give a line's number or name, such as 17, GPIO17 or pinctrl-bcm2711:17");
  }
  pin.line = rest;
  return pin;
}

}  // namespace backporch
