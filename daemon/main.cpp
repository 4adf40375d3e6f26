#include "daemon/cli/commands.hpp"

int main(int argc, char** argv) {
  using namespace backporch;
  return Command::run(argc, argv, []([[maybe_unused]] Command& root) {});
}
