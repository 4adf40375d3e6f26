#include "daemon/panel/menu.hpp"

#include <algorithm>

namespace backporch {
namespace {

constexpr std::string_view kPattern = "pattern:";

class MenuBuilder {
 public:
  explicit MenuBuilder(const StationSetup& setup) : setup_(setup) {}

  void item(const std::string& label) { items_.push_back({.label = label, .current = SIZE_MAX}); }

  /// An option that makes these changes. It is left out if the station has no such keys.
  void option(std::string_view text, const Changes& changes) {
    bool in_force = true;
    for (const auto& [key, value] : changes) {
      const Control* control = setup_.control(key);
      if (control == nullptr) return;
      in_force = in_force && control->text() == value;
    }
    MenuItem& last = items_.back();
    if (in_force) last.current = last.options.size();
    const ChangeRequest request(changes.begin(), changes.end());
    last.options.push_back(
        {std::string(text), [request](StationControl& station) { station.change(request); }});
  }

  /// An item with those of a key's choices that are patterns, or that are not.
  void choices(const std::string& label, const std::string& key, bool patterns = false) {
    item(label);
    const Control* control = setup_.control(key);
    if (control == nullptr) return;
    for (const std::string& choice : control->choices) {
      if (choice.starts_with(kPattern) != patterns) continue;
      option(patterns ? choice.substr(kPattern.size()) : choice, {{key, choice}});
    }
  }

  void toggle(const std::string& label, const std::string& key) {
    item(label);
    option("off", {{key, "false"}});
    option("on", {{key, "true"}});
  }

  std::vector<MenuItem> take() {
    std::erase_if(items_, [](const MenuItem& built) { return built.options.empty(); });
    return std::move(items_);
  }

 private:
  const StationSetup& setup_;
  std::vector<MenuItem> items_;
};

void add_inset_items(MenuBuilder& menu) {
  struct Corner {
    const char* name;
    const char* x_percent;
    const char* y_percent;
  };
  menu.item("Inset position");
  for (const Corner& corner : {Corner{"top left", "8", "8"}, Corner{"top right", "92", "8"},
                               Corner{"bottom right", "92", "92"}, Corner{"bottom left", "8", "92"}}) {
    menu.option(corner.name,
                {{"tx.inset1.x_percent", corner.x_percent}, {"tx.inset1.y_percent", corner.y_percent}});
  }
  menu.item("Swap inset");
  menu.option("off", {{"tx.swapped_inset", "0"}});
  menu.option("on", {{"tx.swapped_inset", "1"}});
}

/// Its options are the readings, to look through; choosing any adds them all to the log.
MenuItem measure_item(const Report& report) {
  MenuItem item{.label = "Measure", .current = SIZE_MAX, .done = "Readings logged"};
  const auto log = [](StationControl& station) { station.log_readings(); };
  for (const Measurement& reading : report.measurements) {
    const Quantity& quantity = *reading.quantity;
    const std::string_view unit = quantity.unit.suffix == "_deg" ? "deg" : quantity.unit.symbol;
    item.options.push_back(
        {fmt::format("{} {}", quantity.format(reading.value), unit), log, std::string(quantity.label)});
  }
  if (item.options.empty()) item.options.push_back({"no readings", log});
  return item;
}

}  // namespace

std::vector<MenuItem> build_menu(const StationStatus& status) {
  const ServiceSettings& settings = status.setup->settings;
  const bool tunes_apart = settings.tx.present() && settings.rx.channel.vision_hz > 0;
  MenuBuilder menu(*status.setup);
  menu.choices(tunes_apart ? "TX channel" : "Channel", settings.tx.present() ? "tx.channel" : "rx.channel");
  if (tunes_apart) menu.choices("RX channel", "rx.channel");
  menu.choices("Source", "tx.source");
  menu.choices("Pattern", "tx.source", true);
  if (!settings.sources.empty()) menu.choices("Inset", "tx.inset1.source");
  if (settings.tx.insets[0].source != kNoSource) add_inset_items(menu);
  menu.toggle("Equaliser", "rx.equalise");
  menu.toggle("Transmitter", "tx.enabled");
  menu.toggle("Receiver", "rx.enabled");
  menu.toggle("TDM link", "tdm.enabled");

  std::vector<MenuItem> items = menu.take();
  if (const auto link = settings.tdm_sender(); link && link->on_request) {
    // First, so that it is only presses of `select` away.
    items.insert(items.begin(),
                 {.label = "TDM picture",
                  .options = {{"send", [](StationControl& station) { station.send_picture(); }}},
                  .current = SIZE_MAX,
                  .done = "Sending picture"});
  }
  if (settings.rx.present() && settings.measure.enabled)
    items.push_back(measure_item(status.readings->received));
  items.push_back({.label = "Close menu"});
  return items;
}

}  // namespace backporch
