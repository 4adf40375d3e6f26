#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/lcd/port.hpp"

namespace backporch {

/// A character display, written blind: it is never read, so it cannot put 5 V on a 3.3 V pin. Calls block for
/// some milliseconds. One thread at a time.
class Hd44780 {
 public:
  /// Starts the display from any state, and clears it. `port` must outlive it.
  Hd44780(LcdPort& port, int columns, int rows);

  /// Writes only what has changed. Rows are cut or padded to fit; what is not printable ASCII shows as `?`.
  void show(std::span<const std::string> rows);

  /// Sets the display up again and rewrites it, without a blink. That mends it after a dip in its supply, or
  /// a stray pulse from the transmitter beside it.
  void repair();

 private:
  void synchronise();
  void configure();
  void write_row(int row, const std::string& codes, const std::string& before);
  void send_nibble(bool rs, unsigned nibble);
  void send(bool rs, unsigned byte);
  void command(unsigned byte);

  LcdPort& port_;
  LcdPins pins_;
  int columns_;
  std::vector<std::string> shown_;  ///< Character codes.
};

}  // namespace backporch
