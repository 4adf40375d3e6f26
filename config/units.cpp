#include "config/units.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <optional>

#include "dsp/error.hpp"
#include "dsp/names.hpp"

namespace backporch {
namespace {

std::optional<double> whole_number(std::string_view text) {
  while (text.ends_with(' ')) text.remove_suffix(1);
  while (text.starts_with(' ')) text.remove_prefix(1);
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
  return value;
}

bool strip_suffix(std::string_view& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.remove_suffix(suffix.size());
  return true;
}

}  // namespace

double parse_number(std::string_view text) {
  if (const auto value = whole_number(text)) return *value;
  throw InputError(fmt::format("'{}' is not a number", text), "Write it as 2, -0.5 or 1e-3, with no unit");
}

double parse_hertz(std::string_view text) {
  const std::string lower = lower_case(text);
  std::string_view rest = lower;
  for (const std::string_view unit : {"hz", "s/s", "sps"}) strip_suffix(rest, unit);
  double scale = 1;
  for (const auto& [prefix, factor] : {std::pair{"k", 1e3}, {"m", 1e6}, {"g", 1e9}}) {
    if (scale == 1 && strip_suffix(rest, prefix)) scale = factor;
  }
  // Rounding to a millihertz keeps 17.1234M exactly 17123400.
  if (const auto value = whole_number(rest); value && std::abs(*value * scale) < 1e12) {
    return std::round(*value * scale * 1e3) / 1e3;
  }
  throw InputError(fmt::format("'{}' is not a frequency", text), "Write it as 16000000, 16e6, 16M or 16MHz");
}

}  // namespace backporch
