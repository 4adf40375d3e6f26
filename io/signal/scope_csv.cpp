#include "io/signal/scope_csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "dsp/error.hpp"
#include "dsp/names.hpp"
#include "io/signal/csv_cells.hpp"
#include "io/text_file.hpp"

namespace backporch {
namespace {

using Cells = std::vector<std::string_view>;

/// Older Tektronix files keep their settings beside the first rows of samples.
constexpr std::size_t kRowsWithSettings = 32;
constexpr int kRowsToJudge = 4096;
constexpr int kRowsToCompare = 16;

std::string_view next_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string_view cell_at(const Cells& cells, std::size_t column) {
  return column < cells.size() ? cells[column] : std::string_view();
}

struct Table {
  char delimiter = ',';
  std::vector<std::size_t> columns;  ///< Those that hold numbers.
};

/// Whether rows such as `0,25` are volts alone. Were they pairs, the first of each would keep rising.
bool is_one_column_with_decimal_commas(std::string_view text) {
  int rows = 0, numbers = 0, rises = 0;
  bool has_fraction = false;
  double last = 0;
  while (rows < kRowsToJudge && !text.empty()) {
    const std::string_view line = trim_space(next_line(text));
    rows += line.empty() ? 0 : 1;
    const std::size_t comma = line.find(',');
    const auto first = parse_cell(line.substr(0, comma));
    if (!first || !parse_cell(line)) continue;
    ++numbers;
    has_fraction |= comma < line.size() - 1;
    rises += first->value > last ? 1 : 0;
    last = first->value;
  }
  return has_fraction && 2 * numbers > rows && 4 * rises < 3 * numbers;
}

/// As in `1,5e-6 0,25`, where the commas separate nothing.
bool is_spaced_numbers(std::string_view line) {
  Cells cells;
  split_cells(line, ' ', cells);
  return cells.size() > 1 && std::ranges::all_of(cells, [](std::string_view cell) {
           return !cell.starts_with(',') && !cell.ends_with(',') && parse_cell(cell).has_value();
         });
}

/// With no columns if the row holds no numbers.
Table table_of(std::string_view line) {
  Cells cells;
  // Commas come late, since beside another delimiter they are decimal commas.
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    if (delimiter != ' ' && line.find(delimiter) == std::string_view::npos) continue;
    if (delimiter == ',' && is_spaced_numbers(line)) continue;
    split_cells(line, delimiter, cells);
    Table table{delimiter};
    for (std::size_t column = 0; column < cells.size(); ++column) {
      if (parse_cell(cells[column])) table.columns.push_back(column);
    }
    if (table.columns.size() == 1 && delimiter == ' ') table.delimiter = ',';
    if (!table.columns.empty()) return table;
  }
  return {};
}

/// Judged from the middle of the file, which is clear of any maker's headings.
Table find_table(std::string_view text) {
  text.remove_prefix(text.size() / 2);
  next_line(text);
  if (is_one_column_with_decimal_commas(text)) return {';', {0}};
  // The fullest row, so that one with a voltage missing does not pass the times off as volts.
  Table fullest;
  for (int rows = 0; rows < kRowsToCompare && !text.empty();) {
    Table table = table_of(next_line(text));
    rows += table.columns.empty() ? 0 : 1;
    if (table.columns.size() > fullest.columns.size()) fullest = std::move(table);
  }
  if (fullest.columns.empty()) {
    throw InputError("It is empty or truncated, or has no rows of samples",
                     "Export the waveform as CSV with columns of time and volts");
  }
  return fullest;
}

/// Time is the first column of numbers unless a heading puts it elsewhere, as after a column of row numbers.
void put_time_first(Table& table, std::string_view text) {
  Cells cells;
  for (std::size_t row = 0; row < kRowsWithSettings; ++row) {
    split_cells(next_line(text), table.delimiter, cells);
    const auto time = std::ranges::find_if(table.columns, [&](std::size_t column) {
      const std::string heading = lower_case(cell_at(cells, column));
      return (heading.starts_with("time") && !heading.starts_with("timebase")) ||
             heading.starts_with("second");
    });
    if (time != table.columns.end()) {
      std::rotate(table.columns.begin(), time, table.columns.end());
      return;
    }
  }
}

/// From a heading such as `Time (µs)`, `(mV)` or `ms`.
std::optional<double> heading_scale(std::string_view heading) {
  if (heading.ends_with(')') || heading.ends_with(']')) heading.remove_suffix(1);
  return unit_scale(heading.substr(heading.find_last_of("([ _/") + 1));
}

/// What the rows round the samples say.
struct Headings {
  std::optional<double> interval_s;
  double time_scale = 1;
  double volts_scale = 1;
  std::optional<std::size_t> increment_column;  ///< Rigol puts the value under its name, not beside it.

  void read_settings(const Cells& cells) {
    if (const auto below = increment_column ? parse_cell(cell_at(cells, *increment_column)) : std::nullopt) {
      interval_s = below->value;
      increment_column.reset();
    }
    for (std::size_t column = 0; column < cells.size(); ++column) {
      std::string key = lower_case(cells[column]);
      std::erase_if(key, [](char c) { return c < 'a' || c > 'z'; });
      std::string_view beside = cell_at(cells, column + 1);
      beside.remove_prefix(beside.find(':') + 1);  // Siglent's "CH1:1e-9".
      const auto value = parse_cell(beside);
      if (key == "increment") increment_column = column;
      if (!value || value->value <= 0) continue;
      if (key == "sampleinterval" || key == "samplingperiod" || key == "xincrement")
        interval_s = value->value;
      if ((key == "samplerate" || key == "samplingrate") && !interval_s) interval_s = 1 / value->value;
    }
  }
};

/// Follows the first column, which counts time or merely rows, and may be printed too coarsely to subtract.
class TimeColumn {
 public:
  void add(CellNumber time, std::size_t line) {
    if (count_++ == 0) {
      first_ = last_ = time;
      return;
    }
    const double step = time.value - last_.value;
    if (step < 0) {
      throw InputError(fmt::format("Time runs backwards on line {}", line),
                       "Export one unsorted trace, with time in the column before volts");
    }
    counts_rows_ &= step == 1;
    if (const double sure = step - std::max(time.resolution, last_.resolution); sure > longest_step_) {
      longest_step_ = sure;
      longest_line_ = line;
    }
    last_ = time;
    // A least-squares line through all the times averages their rounding away.
    sum_ += time.value - first_.value;
    moment_ += (time.value - first_.value) * (count_ - 1);
  }

  std::optional<double> interval_s(const Headings& headings) const {
    if (count_ < 2 || last_.value == first_.value) return headings.interval_s;
    const double step = (moment_ - sum_ * (count_ - 1) / 2) * 12 / (count_ * (count_ * count_ - 1));
    if (longest_step_ > 1.5 * step) {
      throw InputError(fmt::format("Samples are missing before line {}", longest_line_),
                       "Export one whole, evenly sampled trace");
    }
    if (counts_rows_ && headings.time_scale == 1) return headings.interval_s;
    // A stated interval is exact, unless the export was thinned out.
    const double measured_s = step * headings.time_scale;
    const bool agrees = std::abs(headings.interval_s.value_or(0) / measured_s - 1) < 0.05;
    return agrees ? headings.interval_s : measured_s;
  }

 private:
  double count_ = 0;
  CellNumber first_{}, last_{};
  double sum_ = 0, moment_ = 0;
  double longest_step_ = 0;
  std::size_t longest_line_ = 0;
  bool counts_rows_ = true;
};

}  // namespace

ScopeTrace parse_scope_csv(std::string_view text) {
  Table table = find_table(text);
  put_time_first(table, text);
  const bool timed = table.columns.size() > 1;
  const std::size_t time_column = table.columns[0];
  const std::size_t volts_column = table.columns[timed ? 1 : 0];

  ScopeTrace trace{.channels = static_cast<int>(table.columns.size()) - timed};
  Headings headings;
  TimeColumn times;
  std::size_t broken_line = 0;
  std::string_view broken_cell;
  Cells cells;
  for (std::size_t line = 1; !text.empty(); ++line) {
    split_cells(next_line(text), table.delimiter, cells);
    if (trace.volts.size() < kRowsWithSettings) headings.read_settings(cells);
    const auto time = parse_cell(cell_at(cells, time_column));
    const auto volts = parse_cell(cell_at(cells, volts_column));
    if (time && volts) {
      if (broken_line != 0) {
        throw InputError(
            fmt::format("Line {} has '{:.40}' where a voltage should be", broken_line, broken_cell),
            "Save plain numbers such as -0.25, or capture it again with the whole trace on the screen");
      }
      if (timed) times.add(*time, line);
      trace.volts.push_back(static_cast<float>(volts->value * headings.volts_scale));
    } else if (trace.volts.empty()) {
      headings.time_scale = heading_scale(cell_at(cells, time_column)).value_or(headings.time_scale);
      headings.volts_scale = heading_scale(cell_at(cells, volts_column)).value_or(headings.volts_scale);
    } else if (timed ? time.has_value() : !cell_at(cells, volts_column).empty()) {
      // Harmless at the end, where a truncated file has it.
      broken_line = line;
      broken_cell = cell_at(cells, volts_column);
    }
  }
  if (trace.volts.empty()) throw InputError("It has no rows of samples", "Export the waveform as CSV");
  if (const double interval_s = times.interval_s(headings).value_or(0); interval_s > 0)
    trace.rate_hz = 1 / interval_s;
  return trace;
}

}  // namespace backporch
