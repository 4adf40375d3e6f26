#include "daemon/cli/commands.hpp"

int main(int argc, char** argv) {
  using namespace backporch;
  return Command::run(argc, argv, [](Command& root) {
    add_measure_command(root);
    add_calculate_command(root);
    add_demo_command(root);
    add_tx_command(root);
    add_rx_command(root);
    add_distort_command(root);
    add_equalise_command(root);
    add_compare_command(root);
    add_tdm_command(root);
    add_scan_command(root);
    add_serve_command(root);
    add_ctl_command(root);
    add_config_command(root);
    add_devices_command(root);
    add_doctor_command(root);
  });
}
