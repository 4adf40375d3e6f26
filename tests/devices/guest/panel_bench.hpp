#pragma once

#include <string>
#include <vector>

#include "config/panel_settings.hpp"
#include "io/descriptor.hpp"
#include "tests/support/hd44780_model.hpp"

namespace backporch::test {

/// The far side of gpio-sim and i2c-stub: fingers, eyes, and an LCD. The LCD is the model, driven by the
/// kernel's own timed trace of what reached the lines or the bus.
class PanelBench {
 public:
  /// The lines of the chip `front-panel`.
  enum Line { up, down, select, back, encoder_a, encoder_b, on_air, lock, alarm, amplifier, rs, enable, d4 };

  explicit PanelBench(const LcdSettings& lcd);
  ~PanelBench();

  /// With bounce at both ends.
  static void press(Line button);
  /// One click.
  static void turn(bool clockwise);
  static bool high(Line line);

  std::vector<std::string> lcd_text();
  const std::vector<std::string>& lcd_faults() const { return model_.faults(); }

 private:
  void follow(const std::string& event);

  LcdSettings lcd_;
  double power_on_s_;
  int first_gpio_ = 0;
  Descriptor trace_;
  std::string unread_;
  Hd44780Model::Pins pins_;
  Hd44780Model model_;
};

}  // namespace backporch::test
