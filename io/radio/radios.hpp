#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace backporch {

struct RadioEntry {
  std::string operand;  ///< The SIGNAL that selects it.
  std::string label;
};

/// The virtual radio, and those that are plugged in. It never searches the network.
std::vector<RadioEntry> list_radios();

/// Silences a radio that a crashed program may have left transmitting. Throws Error.
void shut_down_radio(std::string_view operand);

/// Whether the radio cannot transmit and receive at once. False for files. Throws Error.
bool is_half_duplex(std::string_view operand);

}  // namespace backporch
