#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <string>

#include "dsp/error.hpp"
#include "io/descriptor.hpp"

// A target is one file, NAME_fuzz.cpp, which defines fuzz() and has comment lines such as these:
//   // Sources: io/a.cpp io/b.cpp     what to instrument, as paths or patterns from the project's root
//   // Libraries: liquid              anything beyond fmt and Highway
// Whatever is in seeds/NAME/ starts it off.
namespace backporch {

/// May throw Error. Any other exception is a finding.
void fuzz(std::string_view bytes);

/// Makes a broken promise a finding.
inline void require(bool promise) {
  if (!promise) std::abort();
}

/// The input as a file, for parsers that seek.
class FuzzFile {
 public:
  explicit FuzzFile(std::string_view bytes) : file_(memfd_create("fuzz", MFD_CLOEXEC)) {
    require(write(file_.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
  }

  std::string path() const { return "/proc/self/fd/" + std::to_string(file_.get()); }

 private:
  Descriptor file_;
};

}  // namespace backporch
