#pragma once

#include "daemon/cli/command.hpp"

// Each adds its subcommand to the root command.
namespace backporch {}  // namespace backporch
