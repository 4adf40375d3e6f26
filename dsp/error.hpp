#pragma once

#include <stdexcept>
#include <string>

namespace backporch {

/// A failure that the user can act on. Set-up code throws these; streaming code returns a status.
class Error : public std::runtime_error {
 public:
  /// Both parts are sentences without their full stop: "x.cs16 is empty", "Record it again".
  Error(const std::string& cause, const std::string& remedy)
      : std::runtime_error(cause + ". " + remedy + ".") {}

  /// The same error, with where it arose in front: an option, or a file and line.
  Error(const std::string& place, const Error& error) : std::runtime_error(place + ": " + error.what()) {}
};

/// Wrong usage, configuration or input.
class InputError : public Error {
  using Error::Error;
};

/// The input was read, but holds no usable signal.
class NoSignalError : public Error {
  using Error::Error;
};

/// A radio, camera, sound card, display or disk failed.
class DeviceError : public Error {
  using Error::Error;
};

}  // namespace backporch
