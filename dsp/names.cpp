#include "dsp/names.hpp"

#include <fmt/format.h>

#include "dsp/error.hpp"

namespace backporch {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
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
