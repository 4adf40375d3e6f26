#pragma once

#include <vector>

#include "io/radio/radio.hpp"
#include "io/signal/signal.hpp"

namespace backporch {

/// How a radio ended up, by its own account.
struct RadioSetup {
  SignalInfo info;
  std::string stream_format;
  std::vector<std::pair<std::string, double>> gains_db;  ///< The named ones, spelt as the driver does.
};

/// Sets gain, rate, filter, antenna and frequency, and reads them back, since drivers drop failures. Throws
/// Error.
RadioSetup set_up_radio(Radio& radio, const SignalOptions& options);

}  // namespace backporch
