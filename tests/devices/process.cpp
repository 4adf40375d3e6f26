#include "tests/devices/process.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

namespace backporch::test {

Process::Process(const Workspace& workspace, const std::string& command) {
  write_text(logs_ / "output", "");
  const std::string script =
      fmt::format("cd '{}' && PATH='{}':$PATH && exec {} </dev/null >>'{}' 2>&1", workspace.path().string(),
                  binary_dir().string(), command, (logs_ / "output").string());
  std::array<const char*, 4> arguments{"sh", "-c", script.c_str(), nullptr};
  if (posix_spawnp(&pid_, "sh", nullptr, nullptr, const_cast<char**>(arguments.data()), environ) != 0) {
    throw std::runtime_error("cannot start " + command);
  }
}

Process::~Process() {
  if (!running()) return;
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

std::string Process::output() const { return read_text(logs_ / "output"); }

bool Process::says(const std::string& text) {
  const auto said = [&] { return output().find(text) != std::string::npos; };
  eventually([&] { return said() || !running(); });
  return said();
}

bool Process::running() {
  if (int status = 0; pid_ != 0 && waitpid(pid_, &status, WNOHANG) == pid_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    pid_ = 0;
  }
  return pid_ != 0;
}

int Process::wait() {
  eventually([&] { return !running(); });
  return status_;
}

int Process::terminate() {
  if (running()) kill(pid_, SIGTERM);
  return wait();
}

}  // namespace backporch::test
