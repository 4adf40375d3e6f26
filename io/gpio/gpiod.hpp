#pragma once

#include <cerrno>
#include <memory>
#include <optional>
#include <string>
#include <system_error>
#include <vector>

#include "io/gpio/gpio.hpp"

// The little that is needed of libgpiod, written once for 1.6 and once for 2. Levels are electrical. All of
// it throws std::system_error.
namespace backporch::gpiod {

inline constexpr const char* kConsumer = "backporch";

template <class T>
T* check(T* made) {
  if (made == nullptr) throw std::system_error(errno, std::generic_category());
  return made;
}

inline int check(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
  return result;
}

GpioChipEntry describe_chip(const std::string& path);
std::optional<unsigned> find_line(const std::string& path, const std::string& name);

class Request {
 public:
  enum class Mode { pulled_up, pulled_down, output_low, output_high };

  Request(const std::string& path, unsigned offset, Mode mode);
  ~Request();

  bool get() const;
  void set(bool high);
  int fd() const;
  /// Blocks unless fd() is readable.
  std::vector<GpioEdge> read_edges();

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
};

}  // namespace backporch::gpiod
