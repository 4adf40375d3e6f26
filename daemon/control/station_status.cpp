#include "daemon/control/station_status.hpp"

#include <algorithm>

namespace backporch {
namespace {

using enum Health::State;

std::string summary(std::string_view side, const ChannelChoice& channel, std::string_view state) {
  return channel.name.empty() ? fmt::format("{} {}", side, state)
                              : fmt::format("{} {} {}", side, channel.name, state);
}

std::array<Health::State, 4> states_of(const StationStatus& status) {
  return {status.tx_health.state, status.rx_health.state, status.tdm_send_health.state,
          status.tdm_receive_health.state};
}

/// Always with a sign, and never "-0".
std::string signed_text(double value, int decimals) {
  return fmt::format("{:+.{}f}", rounded(value, decimals), decimals);
}

}  // namespace

const Control* StationSetup::control(std::string_view key) const {
  const auto found = std::ranges::find(controls, key, &Control::key);
  return found == controls.end() ? nullptr : &*found;
}

bool StationStatus::healthy() const {
  return std::ranges::all_of(states_of(*this),
                             [](Health::State state) { return state == off || state == flowing; });
}

bool StationStatus::deserves_watchdog() const {
  const std::array states = states_of(*this);
  return healthy() || (std::ranges::count(states, flowing) > 0 && std::ranges::count(states, stalled) == 0);
}

std::string StationStatus::tx_summary() const {
  return summary("TX", setup->settings.tx.channel, on_air() ? "on air" : to_string(tx_health.state));
}

std::string StationStatus::rx_summary() const {
  const std::string_view state = rx_health.state != flowing ? to_string(rx_health.state)
                                 : rx.locked                ? "locked"
                                                            : "no signal";
  return summary("RX", setup->settings.rx_channel(), state);
}

std::vector<std::string> StationStatus::tdm_summaries() const {
  std::vector<std::string> rows;
  if (setup->settings.tdm.sends()) {
    const bool picture = setup->settings.tdm.on_request && tdm_send.sending_picture;
    rows.push_back(summary("TDM TX", {},
                           !tdm_sending() ? to_string(tdm_send_health.state)
                           : picture      ? "picture"
                                          : "sending"));
  }
  if (setup->settings.tdm.receives()) {
    const Health::State state = tdm_receive_health.state;
    rows.push_back(summary("TDM RX", {},
                           state != flowing ? to_string(state)
                           : tdm_locked()   ? "locked"
                                            : "no signal"));
  }
  return rows;
}

std::vector<std::string> inequality_rows(const Report& report) {
  const Measurement* gain = report.find("chroma_luma_gain_db");
  const Measurement* delay = report.find("chroma_luma_delay_ns");
  if (gain == nullptr || delay == nullptr) return {};
  return {fmt::format("Gain {} dB", signed_text(gain->value, 2)),
          fmt::format("Delay {} ns", signed_text(delay->value, 0))};
}

std::string_view to_string(Health::State state) {
  constexpr std::array<std::string_view, 5> kNames{"off", "starting", "flowing", "stalled", "lost"};
  return kNames[static_cast<int>(state)];
}

void carry(TxStatus& status, const TxStatus& earlier) {
  status.samples += earlier.samples;
  status.fields += earlier.fields;
  status.underruns += earlier.underruns;
  status.dropped_pictures += earlier.dropped_pictures;
  status.source_losses += earlier.source_losses;
}

void carry(RxStatus& status, const RxStatus& earlier) {
  status.samples += earlier.samples;
  status.fields += earlier.fields;
  status.overruns += earlier.overruns;
  status.lock_losses += earlier.lock_losses;
  status.dropped_pictures += earlier.dropped_pictures;
}

}  // namespace backporch
