#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace backporch {

/// Trimmed and unquoted. A space as the delimiter stands for any run of spaces.
void split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells);

struct CellNumber {
  double value;
  double resolution;  ///< One unit of its last printed digit.
};

/// A finite number with a decimal point or comma, and perhaps a unit of time, voltage or rate, as in `2.5
/// mV`.
std::optional<CellNumber> parse_cell(std::string_view cell);

/// The multiple that a unit such as `ms`, `µs`, `mV` or `MSa/s` stands for; empty if it is no such unit.
std::optional<double> unit_scale(std::string_view unit);

}  // namespace backporch
