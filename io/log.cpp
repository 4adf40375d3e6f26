#include "io/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

namespace backporch::log {
namespace {

struct Style {
  spdlog::level::level_enum level;
  std::string_view label;
  std::string_view journal_priority;  // sd-daemon(3)
};

constexpr std::array kStyles{Style{spdlog::level::debug, "", "<7>"}, Style{spdlog::level::info, "", "<6>"},
                             Style{spdlog::level::warn, "Warning: ", "<4>"},
                             Style{spdlog::level::err, "Error: ", "<3>"}};

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger made("backporch", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    // On a terminal a message first wipes the progress line.
    made.set_pattern(isatty(STDERR_FILENO) != 0 ? "\r\x1b[K%v" : "%v");
    return made;
  }();
  return instance;
}

/// The variable is inherited, so systemd.exec(5) has it name the stream that it speaks of.
bool writing_to_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat status {};
  return stream != nullptr && fstat(STDERR_FILENO, &status) == 0 &&
         fmt::format("{}:{}", status.st_dev, status.st_ino) == stream;
}

}  // namespace

void set_threshold(Level level) { logger().set_level(kStyles[static_cast<int>(level)].level); }

bool shows(Level level) { return logger().should_log(kStyles[static_cast<int>(level)].level); }

void write(Level level, std::string_view message) {
  static const bool journal = writing_to_journal();
  const Style& style = kStyles[static_cast<int>(level)];
  std::string line(journal ? style.journal_priority : style.label);
  for (const char c : message) {
    const auto code = static_cast<unsigned char>(c);
    line += code < 0x20 || code == 0x7f ? fmt::format("\\x{:02x}", code) : std::string(1, c);
  }
  logger().log(style.level, line);
}

}  // namespace backporch::log
