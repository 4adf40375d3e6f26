#include "daemon/panel/screens.hpp"

#include <algorithm>

namespace backporch {
namespace {

using Rows = std::vector<std::string>;

constexpr double kTurnS = 2;
constexpr double kGlideCharactersPerS = 4;
constexpr int kGlidePause = 5;  ///< In characters, at each end.

Rows state_rows(const StationStatus& status) {
  const ServiceSettings& settings = status.setup->settings;
  Rows rows;
  if (settings.tx.present()) rows.push_back(status.tx_summary());
  if (settings.rx.present()) rows.push_back(status.rx_summary());
  if (rows.empty()) return {settings.name, "Nothing to run"};
  if (rows.size() == 2) return rows;
  if (settings.tx.present()) rows.push_back(settings.tx.source);
  if (status.locked() && status.rx.reception.standard != nullptr) {
    rows.push_back(fmt::format("{} {:.0f} dBFS", status.rx.reception.standard->name, status.rx.level_db));
  }
  rows.resize(2);
  return rows;
}

/// A small display that shows the readings has no row for the channel, but often has a corner.
void add_corner(Rows& rows, const std::string& text, std::size_t columns) {
  for (std::string& row : rows) {
    if (row.size() + text.size() >= columns) continue;
    row.resize(columns - text.size(), ' ');
    row += text;
    return;
  }
}

}  // namespace

std::vector<Rows> home_pages(const StationStatus& status, double time_s) {
  const LcdSettings& lcd = status.setup->settings.panel.lcd;
  const Rows state = state_rows(status);
  Rows readings = inequality_rows(status.readings->received);

  std::vector<Rows> pages{state};
  if (lcd.rows > 2) {
    pages[0].insert(pages[0].end(), readings.begin(), readings.end());
  } else if (!readings.empty()) {
    add_corner(readings, status.setup->settings.rx_channel().name, lcd.columns);
    pages.insert(pages.begin(), readings);
  }
  if (Rows corrected = inequality_rows(status.readings->corrected); !corrected.empty()) {
    if (lcd.rows > 2) {
      corrected.insert(corrected.begin(), {status.rx_summary(), "After the equaliser"});
    } else {
      add_corner(corrected, "EQ", lcd.columns);
    }
    pages.push_back(corrected);
  }
  if (Rows link = status.tdm_summaries(); !link.empty()) {
    const ServiceSettings& settings = status.setup->settings;
    if (status.tdm_locked())
      link.push_back(fmt::format("BER {:.1e}", status.tdm_receive.link.counts.bit_error_rate()));
    link.resize(std::min<std::size_t>(link.size(), lcd.rows));
    if (!settings.tx.present() && !settings.rx.present()) pages.clear();
    pages.push_back(link);
  }

  const auto turn = static_cast<std::size_t>(time_s / kTurnS);
  if (status.faults.empty()) return pages;
  const std::string fault = "! " + status.faults[turn / 2 % status.faults.size()].brief;
  for (Rows& page : pages) {
    if (page.size() < static_cast<std::size_t>(lcd.rows)) {
      page.push_back(fault);
    } else if (turn % 2 == 1) {
      page.front() = fault;
    }
  }
  return pages;
}

std::string fit_row(std::string_view text, int columns, double time_s) {
  std::string row;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    const bool continues_utf8 = (code & 0xc0U) == 0x80;
    if (!continues_utf8) row += code >= ' ' && code < 0x7f ? c : '?';
  }
  if (const int excess = static_cast<int>(row.size()) - columns; excess > 0) {
    const auto step = static_cast<int>(std::fmod(time_s * kGlideCharactersPerS, excess + 2 * kGlidePause));
    row.erase(0, std::clamp(step - kGlidePause, 0, excess));
  }
  row.resize(columns, ' ');
  return row;
}

}  // namespace backporch
