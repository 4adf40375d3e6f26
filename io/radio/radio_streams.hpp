#pragma once

#include "io/signal/signal.hpp"

// Radios through SoapySDR, in their native sample format. Each throws Error.
namespace backporch {

std::unique_ptr<SignalSource> open_radio_source(const SignalOptions& options);
std::unique_ptr<SignalSink> open_radio_sink(const SignalOptions& options);

}  // namespace backporch
