#include "daemon/control/documents.hpp"

namespace backporch {
namespace {

/// `name="value"`, whatever the value holds.
std::string label(std::string_view name, std::string_view value) {
  std::string text = fmt::format("{}=\"", name);
  for (const char c : value) {
    if (c == '\\' || c == '"' || c == '\n') text += '\\';
    text += c == '\n' ? 'n' : c;
  }
  return text + '"';
}

class Exposition {
 public:
  void gauge(std::string_view name, std::string_view help, double value, const std::string& labels = "") {
    add(name, "gauge", help, value, labels);
  }
  void counter(std::string_view name, std::string_view help, std::uint64_t value) {
    add(fmt::format("{}_total", name), "counter", help, static_cast<double>(value), "");
  }
  std::string take() { return std::move(text_); }

 private:
  void add(std::string_view name, std::string_view type, std::string_view help, double value,
           const std::string& labels) {
    if (!std::isfinite(value)) return;
    text_ += fmt::format("# HELP backporch_{0} {1}.\n# TYPE backporch_{0} {2}\nbackporch_{0}{3} {4}\n", name,
                         help, type, labels.empty() ? "" : "{" + labels + "}", value);
  }

  std::string text_;
};

void add_tx(Exposition& out, const StationStatus& status) {
  const TxStatus& tx = status.tx;
  out.gauge("tx_on_air", "Whether samples are reaching the radio", status.on_air());
  out.gauge("tx_frequency_hertz", "The vision carrier", status.setup->settings.tx.channel.vision_hz);
  out.gauge("tx_source_present", "Whether the main source gives pictures", tx.source_present);
  out.counter("tx_samples", "Samples given to the radio", tx.samples);
  out.counter("tx_fields", "Fields sent", tx.fields);
  out.counter("tx_underruns", "Times that the radio ran out of samples", tx.underruns);
  out.counter("tx_dropped_pictures", "Pictures that came faster than fields", tx.dropped_pictures);
  out.counter("tx_source_losses", "Times that the main source gave way to the card", tx.source_losses);
  out.counter("tx_failures", "Times that the transmitter went down", status.tx_health.failures);
}

void add_rx(Exposition& out, const StationStatus& status) {
  const RxStatus& rx = status.rx;
  out.gauge("rx_locked", "Whether the receiver has sync", status.locked());
  out.gauge("rx_frequency_hertz", "The vision carrier", status.setup->settings.rx_channel().vision_hz);
  if (status.locked()) {
    out.gauge("rx_level_decibels", "The carrier, relative to full scale", rx.level_db);
    out.gauge("rx_carrier_offset_hertz", "The carrier, from the centre of the samples", rx.carrier_offset_hz);
  }
  out.counter("rx_samples", "Samples taken from the radio", rx.samples);
  out.counter("rx_fields", "Fields decoded", rx.fields);
  out.counter("rx_overruns", "Times that the radio dropped samples", rx.overruns);
  out.counter("rx_lock_losses", "Times that sync was lost", rx.lock_losses);
  out.counter("rx_dropped_pictures", "Pictures that an output or a recording missed", rx.dropped_pictures);
  out.counter("rx_failures", "Times that the receiver went down", status.rx_health.failures);
}

void add_tdm(Exposition& out, const StationStatus& status) {
  if (status.setup->settings.tdm.sends()) {
    out.gauge("tdm_sending", "Whether samples are reaching the TDM line", status.tdm_sending());
    out.counter("tdm_sent_pictures", "Pictures sent", status.tdm_send.pictures);
    out.counter("tdm_underruns", "Times that the line ran out of samples", status.tdm_send.underruns);
  }
  if (!status.setup->settings.tdm.receives()) return;
  const tdm::Counts& counts = status.tdm_receive.link.counts;
  out.gauge("tdm_locked", "Whether the TDM receiver has sync", status.tdm_locked());
  out.counter("tdm_received_pictures", "Whole pictures received", status.tdm_receive.pictures);
  out.counter("tdm_slips", "Times that sync was found in a new place", counts.slips);
  out.counter("tdm_lock_losses", "Times that sync was lost", counts.lock_losses);
  out.counter("tdm_checks", "Line bits whose true value was known", counts.bits_checked);
  out.counter("tdm_errors", "Those of them that were wrong", counts.bit_errors);
  out.counter("tdm_overruns", "Times that the line dropped samples", status.tdm_receive.overruns);
}

}  // namespace

std::string metrics_text(const StationStatus& status) {
  const ServiceSettings& settings = status.setup->settings;
  Exposition out;
  out.gauge("build_info", "The version and the station's name", 1,
            label("version", BACKPORCH_VERSION) + "," + label("name", settings.name));
  out.gauge("uptime_seconds", "Time since the service started", status.uptime_s);
  out.gauge("healthy", "Whether everything that is switched on is passing samples", status.healthy());
  out.gauge("faults", "Faults that now stand", static_cast<double>(status.faults.size()));
  if (settings.tx.present()) add_tx(out, status);
  if (settings.rx.present()) add_rx(out, status);
  add_tdm(out, status);

  const Report& report = status.readings->received;
  if (const Verdict verdict = status.setup->limits.judge(report); verdict != Verdict::none) {
    out.gauge("within_limits", "Whether every measurement is within its limits", verdict == Verdict::pass);
  }
  for (const Measurement& reading : report.measurements) {
    const Quantity& quantity = *reading.quantity;
    out.gauge(quantity.si_name(), quantity.label, reading.value * quantity.unit.si_scale);
  }
  return out.take();
}

}  // namespace backporch
