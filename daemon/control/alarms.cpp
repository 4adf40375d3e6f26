#include "daemon/control/alarms.hpp"

#include <fmt/format.h>

namespace backporch {
namespace {

constexpr double kPassingS = 5;
/// A source takes a moment to give its first picture, and a receiver to work out what it has found.
constexpr double kSettlingS = 1.5;

void add_health(std::vector<Fault>& faults, std::string_view side, std::string_view name,
                const Health& health) {
  if (health.state == Health::State::lost) {
    faults.push_back({fmt::format("{} lost", side), fmt::format("The {} is down. {}", name, health.error)});
  } else if (health.state == Health::State::stalled) {
    faults.push_back(
        {fmt::format("{} stalled", side),
         fmt::format("Samples have stopped flowing through the {}. Check its radio or pipe.", name)});
  }
}

}  // namespace

void Alarms::raise(const Fault& fault, double seconds) {
  const std::scoped_lock lock(mutex_);
  Alarm& alarm = alarms_[fault.brief];
  if (alarm.until_s < now_s()) log::warning("{}", fault.detail);
  alarm = {fault.detail, now_s() + seconds};
}

void Alarms::clear(const std::string& brief) {
  const std::scoped_lock lock(mutex_);
  alarms_.erase(brief);
}

void Alarms::watch_counts(const TxStatus& tx, const RxStatus& rx) {
  constexpr std::string_view kRemedy = "Lighten the load, allow real-time priority, or lower the rate.";
  if (underruns_.exchange(tx.underruns) < tx.underruns) {
    raise({"TX underrun",
           fmt::format("Samples reached the radio too late (underruns: {}). {}", tx.underruns, kRemedy)},
          kPassingS);
  }
  if (overruns_.exchange(rx.overruns) < rx.overruns && rx.seconds > kSettlingS) {
    raise({"RX overrun", fmt::format("Samples were taken from the radio too late (overruns: {}). {}",
                                     rx.overruns, kRemedy)},
          kPassingS);
  }
}

std::vector<Fault> Alarms::standing() const {
  const std::scoped_lock lock(mutex_);
  std::vector<Fault> faults;
  for (const auto& [brief, alarm] : alarms_) {
    if (alarm.until_s >= now_s()) faults.push_back({brief, alarm.detail});
  }
  return faults;
}

std::vector<Fault> faults_in(const StationStatus& status) {
  std::vector<Fault> faults;
  add_health(faults, "TX", "transmitter", status.tx_health);
  add_health(faults, "RX", "receiver", status.rx_health);
  add_health(faults, "TDM TX", "TDM sender", status.tdm_send_health);
  add_health(faults, "TDM RX", "TDM receiver", status.tdm_receive_health);
  if (status.on_air() && !status.tx.source_present && status.tx.seconds > kSettlingS) {
    faults.push_back({"Source lost",
                      fmt::format("The source '{}' gives no picture, so the card is on the air. "
                                  "Check its cable, or whatever feeds it.",
                                  status.setup->settings.tx.source),
                      false});
  }
  if (const std::string& error = status.readings->reference_error; !error.empty()) {
    faults.push_back({"Bad reference", error, false});
  }
  std::vector<std::string_view> outside;
  for (const Limit& limit : status.setup->limits.limits) {
    if (status.setup->limits.judge(status.readings->received, limit.quantity->name) == Verdict::fail) {
      outside.push_back(limit.quantity->label);
    }
  }
  if (!outside.empty()) {
    faults.push_back({"Outside limits", fmt::format("Outside limits: {}.", fmt::join(outside, "; ")), false});
  }
  return faults;
}

}  // namespace backporch
