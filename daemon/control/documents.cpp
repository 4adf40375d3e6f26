#include "daemon/control/documents.hpp"

#include <nlohmann/json.hpp>

#include "daemon/tdm/summaries.hpp"

namespace backporch {
namespace {

using Json = nlohmann::ordered_json;

std::string text_of(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

Json pipeline_json(bool present, const Health& health, const ChannelChoice& channel) {
  return {{"present", present},
          {"state", to_string(health.state)},
          {"failures", health.failures},
          {"channel", channel.name},
          {"frequency_hz", channel.vision_hz}};
}

Json tx_json(const StationStatus& status) {
  const ServiceSettings& settings = status.setup->settings;
  const std::optional<TxSettings> sending = settings.transmitter();
  Json json = pipeline_json(settings.tx.present(), status.tx_health, settings.tx.channel);
  json["on_air"] = status.on_air();
  json["system"] = sending ? Json(sending->standard->name) : Json();
  json["source"] = settings.tx.source;
  json["source_present"] = status.tx.source_present;
  json["source_losses"] = status.tx.source_losses;
  json["samples"] = status.tx.samples;
  json["fields"] = status.tx.fields;
  json["underruns"] = status.tx.underruns;
  json["dropped_pictures"] = status.tx.dropped_pictures;
  json["latency_s"] = status.tx.latency_s;
  return json;
}

Json rx_json(const StationStatus& status) {
  const ServiceSettings& settings = status.setup->settings;
  const RxStatus& rx = status.rx;
  Json json = pipeline_json(settings.rx.present(), status.rx_health, settings.rx_channel());
  json["locked"] = status.locked();
  json["system"] = rx.reception.standard != nullptr ? Json(rx.reception.standard->name) : Json();
  json["lines"] = rx.reception.standard != nullptr ? Json(rx.reception.standard->raster.lines) : Json();
  json["colour"] = rx.colour;
  json["sound"] = rx.sound;
  json["level_db"] = rx.level_db;
  json["carrier_offset_hz"] = rx.carrier_offset_hz;
  json["samples"] = rx.samples;
  json["fields"] = rx.fields;
  json["overruns"] = rx.overruns;
  json["lock_losses"] = rx.lock_losses;
  json["dropped_pictures"] = rx.dropped_pictures;
  return json;
}

Json tdm_json(const StationStatus& status) {
  ServiceSettings settings = status.setup->settings;
  settings.tdm.enabled = true;
  const auto end_json = [](Json json, const Health& health) {
    json.update({{"state", to_string(health.state)}, {"failures", health.failures}});
    return json;
  };
  Json json{{"send", nullptr}, {"receive", nullptr}};
  if (const auto sending = settings.tdm_sender()) {
    json["send"] = end_json(summary(status.tdm_send, *sending), status.tdm_send_health);
    json["send"].update({{"source", settings.tdm.source},
                         {"on_request", sending->on_request},
                         {"picture_waiting", status.tdm_send.picture_waiting},
                         {"sending_picture", status.tdm_send.sending_picture}});
  }
  if (settings.tdm.receives())
    json["receive"] = end_json(summary(status.tdm_receive), status.tdm_receive_health);
  return json;
}

/// The `measurements` of a report, with what a display needs to set each one out.
Json measurements_json(const Report& report, const ReportContext& context) {
  Json json = Json::object();
  json.update(to_json(report, context).value("measurements", json));
  for (const Measurement& reading : report.measurements) {
    const Quantity& quantity = *reading.quantity;
    Json& entry = json[std::string(quantity.name)];
    entry["group"] = quantity.group;
    entry["text"] = quantity.format(reading.value);
    if (const Limit* limit = context.limits.find(quantity.name)) entry["limit"] = limit->describe();
  }
  return json;
}

Json view_json(const PanelView& panel) {
  return {{"rows", panel.rows}, {"on_air", panel.on_air}, {"lock", panel.lock}, {"alarm", panel.alarm}};
}

}  // namespace

std::string status_json(const StationStatus& status, const PanelView& panel) {
  const Readings& readings = *status.readings;
  Json faults = Json::array();
  for (const Fault& fault : status.faults)
    faults.push_back({{"brief", fault.brief}, {"detail", fault.detail}});
  const Verdict verdict = readings.context.limits.judge(readings.received);
  return text_of({{"name", status.setup->settings.name},
                  {"version", BACKPORCH_VERSION},
                  {"uptime_s", status.uptime_s},
                  {"healthy", status.healthy()},
                  {"revision", status.setup->revision},
                  {"faults", faults},
                  {"tx", tx_json(status)},
                  {"rx", rx_json(status)},
                  {"tdm", tdm_json(status)},
                  {"verdict", verdict == Verdict::none ? Json() : Json(to_string(verdict))},
                  {"measurements", measurements_json(readings.received, readings.context)},
                  {"corrected", measurements_json(readings.corrected, {})},
                  {"panel", view_json(panel)}});
}

std::string settings_json(const StationSetup& setup) {
  Json settings = Json::object();
  for (const Control& control : setup.controls) {
    Json& entry = settings[control.key];
    std::visit([&entry](const auto& value) { entry["value"] = value; }, control.value);
    entry["changed"] = setup.changes.contains(control.key);
    if (!control.choices.empty()) entry["choices"] = control.choices;
    if (control.least < control.most) entry.update({{"min", control.least}, {"max", control.most}});
  }
  return text_of({{"revision", setup.revision}, {"settings", settings}});
}

std::string panel_json(const PanelView& panel) { return text_of(view_json(panel)); }

std::string report_json(const Report& report, const ReportContext& context) {
  return text_of(to_json(report, context));
}

std::string trend_json(const Quantity& quantity, std::span<const float> values) {
  Json points = Json::array();
  for (const float value : values) points.push_back(rounded(value, quantity.decimals));
  return text_of({{"name", quantity.name},
                  {"label", quantity.label},
                  {"unit", quantity.unit.symbol},
                  {"resolution", 1 / std::pow(10.0, quantity.decimals)},
                  {"step_s", 1},
                  {"values", points}});
}

std::string json_string(const std::string& text) { return text_of(text); }

}  // namespace backporch
