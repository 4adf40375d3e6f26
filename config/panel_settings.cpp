#include "config/panel_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <vector>

#include "dsp/error.hpp"
#include "io/gpio/pin.hpp"

namespace backporch {
namespace {

struct Wire {
  std::string_view role;
  std::string_view pin;
};

std::vector<Wire> lcd_wires(const LcdSettings& lcd) {
  if (lcd.bus != LcdBus::gpio) return {};
  return {{"the LCD's RS", lcd.rs},      {"the LCD's E", lcd.enable},   {"the LCD's D4", lcd.data[0]},
          {"the LCD's D5", lcd.data[1]}, {"the LCD's D6", lcd.data[2]}, {"the LCD's D7", lcd.data[3]}};
}

std::vector<Wire> fitted_wires(const PanelSettings& panel) {
  std::vector<Wire> wires{{"the up button", panel.up},          {"the down button", panel.down},
                          {"the select button", panel.select},  {"the back button", panel.back},
                          {"the encoder's A", panel.encoder_a}, {"the encoder's B", panel.encoder_b},
                          {"the on-air LED", panel.on_air_led}, {"the lock LED", panel.lock_led},
                          {"the alarm LED", panel.alarm_led},   {"the amplifier", panel.amplifier}};
  for (const Wire& wire : lcd_wires(panel.lcd)) wires.push_back(wire);
  std::erase_if(wires, [](const Wire& wire) { return wire.pin.empty(); });
  return wires;
}

void check_lcd(const LcdSettings& lcd) {
  if (!(lcd.columns == 16 && lcd.rows == 2) && !(lcd.columns == 20 && lcd.rows == 4)) {
    throw InputError(fmt::format("An LCD of {}x{} is not supported", lcd.columns, lcd.rows),
                     "Use 16x2 or 20x4");
  }
  for (const Wire& wire : lcd_wires(lcd)) {
    if (wire.pin.empty()) {
      throw InputError(fmt::format("No pin is given for {}", wire.role), "Give pins for RS, E and D4 to D7");
    }
  }
  // The I²C specification (UM10204, table 4) reserves the rest.
  if (lcd.i2c_address < 0x08 || lcd.i2c_address > 0x77) {
    throw InputError(fmt::format("{:#x} is not an I2C address", lcd.i2c_address),
                     "A backpack is usually at 0x27 or 0x3f");
  }
}

}  // namespace

bool has_hardware(const PanelSettings& panel) {
  return panel.lcd.bus != LcdBus::none || !fitted_wires(panel).empty();
}

void check_wiring(const PanelSettings& panel) {
  check_lcd(panel.lcd);
  if (panel.encoder_a.empty() != panel.encoder_b.empty()) {
    throw InputError("The encoder has only one pin", "Give both A and B");
  }
  if (panel.encoder_steps != 1 && panel.encoder_steps != 2 && panel.encoder_steps != 4) {
    throw InputError(fmt::format("An encoder cannot have {} steps to a click", panel.encoder_steps),
                     "Give 1, 2 or 4");
  }
  std::map<std::pair<std::string, std::string>, std::string_view> roles;
  for (const Wire& wire : fitted_wires(panel)) {
    const GpioPin pin = parse_pin(wire.pin, panel.chip);
    if (const auto [first, added] = roles.try_emplace({pin.chip, pin.line}, wire.role); !added) {
      throw InputError(fmt::format("Line {} is given to both {} and {}", pin.line, first->second, wire.role),
                       "Give each its own line");
    }
  }
}

}  // namespace backporch
