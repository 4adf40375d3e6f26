#include "io/radio/quirks.hpp"

#include <algorithm>

namespace backporch {
namespace {

constexpr std::array kDrivers{
    Quirks{.driver = "hackrf",
           .local_search = "",
           .stream_arguments = {"buffers=4", ""},
           .link_limit_hz = {20e6, 20e6},
           .half_duplex = true,
           .gains_need_stream = true,
           .loses_straddling_calls = true},
    Quirks{.driver = "lime", .local_search = "", .stream_arguments = {"bufferLength=524288", ""}},
    Quirks{
        .driver = "bladerf",
        .local_search = "",
        .stream_arguments = {"buffers=32,buflen=16384,transfers=16", "buffers=128,buflen=16384,transfers=16"},
        .keyed_by_setup = true,
        .status_is_useless = true},
    Quirks{.driver = "uhd",
           .local_search = "type=b200",
           .device_arguments = "num_recv_frames=512,num_send_frames=128"},
    Quirks{.driver = "plutosdr", .link_limit_hz = {4.2e6, 7e6}, .failed_write_is_three = true},
    Quirks{.driver = "airspy", .local_search = ""},
    Quirks{.driver = "sdrplay", .local_search = ""},
    Quirks{.driver = "rtlsdr", .local_search = "", .link_limit_hz = {0, 2.4e6}},
};

}  // namespace

std::span<const Quirks> known_drivers() { return kDrivers; }

Quirks quirks_of(std::string_view driver) {
  const auto* found = std::ranges::find(kDrivers, driver, &Quirks::driver);
  return found == kDrivers.end() ? Quirks() : *found;
}

}  // namespace backporch
