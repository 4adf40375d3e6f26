#pragma once

#include <fmt/core.h>

#include <string_view>

/// Messages for the user, on standard error. Any thread but a signal thread may call these.
namespace backporch::log {

enum class Level { debug, info, warning, error };

void set_threshold(Level level);
bool shows(Level level);

/// Control characters are escaped, so that a user's text can neither forge a line nor steer a terminal.
void write(Level level, std::string_view message);

template <class... Args>
void debug(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::debug, fmt::format(format, std::forward<Args>(args)...));
}
template <class... Args>
void info(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::info, fmt::format(format, std::forward<Args>(args)...));
}
template <class... Args>
void warning(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::warning, fmt::format(format, std::forward<Args>(args)...));
}
template <class... Args>
void error(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::error, fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace backporch::log
