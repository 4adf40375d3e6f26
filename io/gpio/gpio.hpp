#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/gpio/pin.hpp"

namespace backporch {

namespace gpiod {
class Request;
}

struct GpioChipEntry {
  std::string path;
  std::string label;  ///< What selects it: unlike the path, it is the same under every kernel.
  unsigned lines = 0;
  std::string problem;  ///< Why it could not be opened.
};

std::vector<GpioChipEntry> list_gpio_chips();

struct GpioEdge {
  bool on;
  double time_s;  ///< On the steady clock, as the kernel saw it.
};

/// One line, held until destruction. One thread at a time. Throws Error.
class GpioLine {
 public:
  enum class Role {
    contact,  ///< Pulled up, and on when closed to ground; the reverse if its pin is inverted.
    output,   ///< High when on, unless inverted. It starts off, and is turned off on destruction.
  };

  GpioLine(const GpioPin& pin, Role role);
  ~GpioLine();

  bool on() const;
  void set(bool on);

  /// Readable when a contact has edges waiting.
  int fd() const;
  std::vector<GpioEdge> read_edges();

 private:
  std::string path_;
  Role role_;
  bool low_is_on_;
  std::unique_ptr<gpiod::Request> request_;
};

}  // namespace backporch
