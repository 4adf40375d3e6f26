#include "dsp/names.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dsp/error.hpp"

namespace backporch {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find(separator));
    parts.emplace_back(part);
    text.remove_prefix(std::min(part.size() + 1, text.size()));
  }
  return parts;
}

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  // The C1 controls, as UTF-8.
  for (std::size_t i = 0; i + 1 < text.size(); ++i) {
    if (text[i] == '\xC2' && static_cast<unsigned char>(text[i + 1]) < 0xA0) text.erase(i, 1)[i] = '?';
  }
  return text;
}

std::size_t find_name(std::string_view kind, std::string_view name, std::span<const std::string_view> names) {
  const std::string wanted = lower_case(name);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (lower_case(names[i]) == wanted) return i;
  }
  throw InputError(fmt::format("Unknown {} '{}'", kind, name),
                   fmt::format("Choose one of {}", fmt::join(names, ", ")));
}

}  // namespace backporch
