#pragma once

#include <functional>
#include <string>
#include <vector>

#include "daemon/control/station_status.hpp"

namespace backporch {

struct MenuOption {
  std::string text;
  std::function<void(StationControl&)> choose;  ///< Throws Error.
  std::string title;                            ///< In place of the item's label.
};

struct MenuItem {
  std::string label;
  std::vector<MenuOption> options;  ///< With none, the item closes the menu.
  std::size_t current = 0;          ///< Past the options when none is in force.
  std::string done;                 ///< What to say once an option is chosen.
};

/// The items that apply to this station as it now is.
std::vector<MenuItem> build_menu(const StationStatus& status);

}  // namespace backporch
