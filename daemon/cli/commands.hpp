#pragma once

#include "daemon/cli/command.hpp"

// Each adds its subcommand to the root command.
namespace backporch {

void add_measure_command(Command& root);
void add_calculate_command(Command& root);
void add_demo_command(Command& root);
void add_tx_command(Command& root);
void add_rx_command(Command& root);
void add_distort_command(Command& root);
void add_equalise_command(Command& root);
void add_compare_command(Command& root);
void add_tdm_command(Command& root);
void add_scan_command(Command& root);
void add_serve_command(Command& root);
void add_ctl_command(Command& root);
void add_config_command(Command& root);
void add_devices_command(Command& root);
void add_doctor_command(Command& root);
}  // namespace backporch
