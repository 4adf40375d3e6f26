#pragma once

#include <memory>

#include "config/panel_settings.hpp"

namespace backporch {

class Panel;

/// Joins a Panel to real buttons, lamps and an LCD, on threads of its own. Hardware that is absent or lost is
/// reported once and tried again until it works, so the station runs without it.
///
/// The amplifier line follows PanelView::on_air, and drops on destruction: destroy this before the radio.
class PanelHardware {
 public:
  /// Throws InputError only for wiring that cannot work.
  PanelHardware(const PanelSettings& settings, Panel& panel);
  ~PanelHardware();

 private:
  struct Threads;
  std::unique_ptr<Threads> threads_;
};

/// Turns the amplifier line and the lamps off, after a crash has left them as they were. Throws Error.
void shut_down_panel(const PanelSettings& settings);

}  // namespace backporch
