#pragma once

#include <array>
#include <span>
#include <string_view>

namespace backporch {

/// Where a SoapySDR driver needs more than its interface tells. Pairs are for transmitting, then receiving.
struct Quirks {
  std::string_view driver;
  /// What keeps its search to this machine's own USB ports; null if nothing does.
  const char* local_search = nullptr;
  const char* device_arguments = "";
  /// Queues deep enough to ride out the scheduler, yet short enough for a live picture.
  std::array<const char*, 2> stream_arguments{"", ""};
  std::array<double, 2> link_limit_hz{};  ///< Where the link carries less than the radio accepts.
  bool half_duplex = false;
  bool keyed_by_setup = false;     ///< setupStream() starts the transmitter.
  bool gains_need_stream = false;  ///< Gains set before activation never reach the hardware.
  bool loses_straddling_calls =
      false;                           ///< A call that crosses a block's end and times out forgets its count.
  bool failed_write_is_three = false;  ///< It returns the log level SOAPY_SDR_ERROR.
  bool status_is_useless = false;      ///< Polling costs USB round trips and never reports an underrun.
};

std::span<const Quirks> known_drivers();

/// None for an unknown driver.
Quirks quirks_of(std::string_view driver);

}  // namespace backporch
