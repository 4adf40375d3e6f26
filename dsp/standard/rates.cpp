#include "dsp/standard/rates.hpp"

#include <fmt/core.h>

#include "dsp/error.hpp"

namespace backporch {

void check_transmit_rate(double rate_hz) {
  if (rate_hz >= kLowestTransmitRateHz && rate_hz <= kHighestTransmitRateHz) return;
  throw InputError(fmt::format("A sample rate of {:g} MS/s is too {} for television", rate_hz / 1e6,
                               rate_hz > kHighestTransmitRateHz ? "high" : "low"),
                   fmt::format("Use --rate {:g}M to {:g}M; 16M carries every system with colour and sound",
                               kLowestTransmitRateHz / 1e6, kHighestTransmitRateHz / 1e6));
}

void throw_rate_too_low(const Standard& standard, std::string_view part, double rate_hz, double needed_hz,
                        std::string_view otherwise) {
  throw InputError(
      fmt::format("A sample rate of {:g} MS/s is too low for {} {}", rate_hz / 1e6, standard.name, part),
      fmt::format("Use --rate {:g}M or more, or {}", std::ceil(needed_hz / 0.5e6) / 2, otherwise));
}

}  // namespace backporch
