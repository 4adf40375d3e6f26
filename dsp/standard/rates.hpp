#pragma once

#include <string_view>

#include "dsp/standard/standard.hpp"

// The sample rates that the transmitter takes, and what it says of the others.
namespace backporch {

inline constexpr double kLowestTransmitRateHz = 2e6;
inline constexpr double kHighestTransmitRateHz = 64e6;

/// Throws InputError outside those limits.
void check_transmit_rate(double rate_hz);

/// Throws the InputError for a rate that has no room for a `part` of the signal, such as "colour". It names a
/// round rate that works, and `otherwise`: the options that would do without one.
[[noreturn]] void throw_rate_too_low(const Standard& standard, std::string_view part, double rate_hz,
                                     double needed_hz, std::string_view otherwise);

}  // namespace backporch
