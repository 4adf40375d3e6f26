#pragma once

#include <sys/types.h>

#include <string>

#include "tests/support/eventually.hpp"
#include "tests/support/workspace.hpp"

namespace backporch::test {

/// One command that runs beside the test, with the built `backporch` on its PATH. Destruction kills it.
class Process {
 public:
  Process(const Workspace& workspace, const std::string& command);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  /// Its standard output and error so far.
  std::string output() const;
  /// Waits for it to print `text`. False if it ends first.
  bool says(const std::string& text);

  bool running();
  /// These return its exit status, or -1 if it crashed or hung.
  int wait();
  int terminate();

 private:
  Workspace logs_;
  pid_t pid_ = 0;
  int status_ = -1;
};

}  // namespace backporch::test
