#include "io/radio/virtual/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "dsp/error.hpp"
#include "dsp/names.hpp"

namespace backporch {
namespace {

constexpr std::size_t kLongestName = 64;

/// With or without its unit. Hertz also take k or M.
double number(const std::string& key, std::string_view text, std::string_view unit, double least,
              double most) {
  const std::string lower = lower_case(text);
  std::string_view digits = lower;
  if (digits.ends_with(lower_case(unit))) digits.remove_suffix(unit.size());
  if (digits.starts_with('+')) digits.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
  const std::string_view rest(end, digits.end());
  const bool prefixed = unit == "Hz" && (rest == "k" || rest == "m");
  if (prefixed) value *= rest == "k" ? 1e3 : 1e6;
  if (error != std::errc() || !(rest.empty() || prefixed) || !(value >= least && value <= most)) {
    throw InputError(
        fmt::format("The virtual radio's {} cannot be '{}'", key, text),
        fmt::format("Give a number from {:.10g} to {:.10g}{}{}", least, most, unit.empty() ? "" : " ", unit));
  }
  return value;
}

/// DELAY:LEVEL or DELAY:LEVEL:PHASE.
PathEcho echo(const std::string& key, std::string_view text) {
  const std::size_t first = text.find(':');
  if (first == std::string_view::npos) {
    throw InputError(fmt::format("The virtual radio's {} cannot be '{}'", key, text),
                     "Give microseconds, decibels and perhaps degrees, as in echo=2.5:-15:90");
  }
  const std::size_t second = text.find(':', first + 1);
  const double level_db = number(key + " level", text.substr(first + 1, second - first - 1), "dB", -100, 20);
  const double phase_deg = second == std::string_view::npos
                               ? 0
                               : number(key + " phase", text.substr(second + 1), "deg", -360, 360);
  return {number(key + " delay", text.substr(0, first), "us", 0, 100),
          Complex(std::polar(from_db(level_db), radians(phase_deg)))};
}

std::string air_name(const std::string& text) {
  const auto plain = [](unsigned char c) {
    return c < 0x80 && (std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.');
  };
  if (text.empty() || text.size() > kLongestName || !std::ranges::all_of(text, plain)) {
    throw InputError(
        fmt::format("The virtual radio's air cannot be called '{}'", text),
        fmt::format("Use up to {} letters, digits, dots, hyphens and underscores", kLongestName));
  }
  return text;
}

bool flag(const std::string& text) {
  constexpr std::array<std::string_view, 6> kWords{"0", "1", "off", "on", "false", "true"};
  return text.empty() || find_name("value of lossless", text, kWords) % 2 == 1;
}

void set_impairment(Impairments& path, const std::string& key, const std::string& text) {
  constexpr std::array<std::string_view, 4> kEchoes{"echo", "echo2", "echo3", "echo4"};
  if (key == "level") {
    path.level_db = number(key, text, "dB", -120, 20);
  } else if (key == "noise") {
    path.noise_db = number(key, text, "dB", -200, 20);
  } else if (key == "frequency_error") {
    path.frequency_error_hz = number(key, text, "Hz", -1e8, 1e8);
  } else if (key == "clock_error") {
    path.clock_error_ppm = number(key, text, "ppm", -10000, 10000);
  } else if (key == "seed") {
    path.seed = number(key, text, "", 0, UINT32_MAX);
  } else if (const auto* found = std::ranges::find(kEchoes, key); found != kEchoes.end()) {
    path.echoes[found - kEchoes.begin()] = echo(key, text);
  } else {
    throw InputError(
        fmt::format("The virtual radio has no setting '{}'", key),
        "Use air, buffer, lossless, level, noise, seed, frequency_error, clock_error, or echo to echo4");
  }
}

}  // namespace

VirtualSettings parse_virtual_settings(const std::map<std::string, std::string>& arguments) {
  VirtualSettings settings;
  for (const auto& [given, text] : arguments) {
    std::string key = lower_case(given);
    std::ranges::replace(key, '-', '_');
    // SoapySDR and its clients add these.
    if (key == "driver" || key == "label" || key == "serial" || key == "soapy") continue;
    if (key == "air") {
      settings.air = air_name(text);
    } else if (key == "buffer") {
      settings.buffer_ms = number(key, text, "ms", 1, 10000);
    } else if (key == "lossless") {
      settings.lossless = flag(text);
    } else {
      if (!settings.impairments) settings.impairments.emplace();
      set_impairment(*settings.impairments, key, text);
    }
  }
  return settings;
}

}  // namespace backporch
