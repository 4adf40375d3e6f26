#pragma once

#include "io/signal/signal.hpp"

// A sound card as a plain stream of samples at its own clock, with nothing resampled. Each throws Error.
namespace backporch {

std::unique_ptr<SignalSource> open_waveform_capture(const std::string& name, int rate_hz);
std::unique_ptr<SignalSink> open_waveform_playback(const std::string& name, int rate_hz);

}  // namespace backporch
