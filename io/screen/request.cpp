#include "io/screen/request.hpp"

#include <fmt/core.h>

#include <cstdio>

#include "dsp/error.hpp"

namespace backporch {
namespace {

std::optional<Area> parse_region(const std::string& text) {
  Area area;
  int used = 0;
  // Each %n that is reached notes how much has been read, so that a partial position is noticed.
  const int fields = std::sscanf(text.c_str(), "%5dx%5d%n+%5d+%5d%n", &area.width, &area.height, &used,
                                 &area.left, &area.top, &used);
  const bool valid = fields >= 2 && static_cast<std::size_t>(used) == text.size() && area.width > 0 &&
                     area.height > 0 && area.left >= 0 && area.top >= 0;
  return valid ? std::optional(area) : std::nullopt;
}

}  // namespace

ScreenRequest parse_screen_request(const std::string& text) {
  if (const std::optional<Area> region = parse_region(text)) return {.region = region};
  const std::size_t comma = text.find(',');
  ScreenRequest request{.display = text.substr(0, comma)};
  if (comma != std::string::npos) request.region = parse_region(text.substr(comma + 1));
  const bool named = request.display.empty() || request.display.find(':') != std::string::npos;
  const bool numbered = !named && request.display.find_first_not_of("0123456789.") == std::string::npos;
  if (numbered) request.display = fmt::format(":{}", request.display);
  if (!(named || numbered) || (comma != std::string::npos && !request.region)) {
    throw InputError(fmt::format("Cannot read screen:{}", text),
                     "Write screen:, screen::1 for a display, or screen:800x600+0+0 for a region");
  }
  return request;
}

}  // namespace backporch
