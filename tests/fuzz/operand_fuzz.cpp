// What users type: files' names, radios, cameras, screens, pins, channels and quantities.
// Sources: io/signal/layout.cpp io/radio/operand.cpp io/radio/virtual/settings.cpp io/v4l2/request.cpp
// Sources: io/screen/request.cpp io/gpio/pin.cpp io/text_file.cpp config/units.cpp config/choices.cpp
// Sources: dsp/names.cpp dsp/standard/channels.cpp dsp/standard/standard.cpp
// Libraries: SoapySDR

#include "config/choices.hpp"
#include "config/units.hpp"
#include "dsp/standard/channels.hpp"
#include "io/gpio/pin.hpp"
#include "io/radio/operand.hpp"
#include "io/radio/virtual/settings.hpp"
#include "io/screen/request.hpp"
#include "io/signal/layout.hpp"
#include "io/v4l2/request.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace backporch {
namespace {

/// One parser's refusal does not spare the next.
template <class Check>
void unless_refused(const Check& check) {
  try {
    require(check());
  } catch (const InputError& error) {
    require(*error.what() != '\0');
  }
}

}  // namespace

void fuzz(std::string_view bytes) {
  const std::string text(bytes);
  unless_refused([&] { return read_file_name(text).rate_hz.value_or(1) > 0; });
  unless_refused([&] {
    const RadioOperand radio = parse_radio_operand(text);
    return parse_virtual_settings(radio.device_arguments).air.find('/') == std::string::npos;
  });
  unless_refused([&] {
    const v4l2::Request camera = v4l2::parse_request(text);
    return (camera.width > 0) == (camera.height > 0) && camera.rate_hz >= 0;
  });
  unless_refused([&] {
    const std::optional<Area> region = parse_screen_request(text).region;
    return !region || (region->right() > region->left && region->bottom() > region->top);
  });
  unless_refused([&] { return !parse_pin(text, "").line.empty(); });
  unless_refused([&] {
    const Channel channel = find_channel(text);
    return find_channel(channel.name).vision_hz == channel.vision_hz;
  });
  unless_refused([&] { return std::isfinite(parse_number(text)); });
  unless_refused([&] { return std::isfinite(parse_hertz(text)); });
  unless_refused([&] { return parse_inset_scale(text) > 0 && parse_inset_scale(text) <= 1; });
  unless_refused([&] {
    InsetLayout layout;
    place_inset(layout, text);
    return std::isfinite(layout.x_percent) && std::isfinite(layout.y_percent);
  });
}

}  // namespace backporch
