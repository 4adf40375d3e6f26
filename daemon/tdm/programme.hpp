#pragma once

#include "io/programme.hpp"
#include "io/signal/signal.hpp"

// A TDM line as a `signal:` source.
namespace backporch::tdm {

/// The LINE, if what follows `signal:` is `tdm:LINE` or a `.bits` file.
std::optional<std::string> line_of_source(const std::string& signal);

/// Whatever a receiver decodes from this line. Throws Error.
Programme receive_programme(const SignalOptions& line, bool want_sound);

}  // namespace backporch::tdm
