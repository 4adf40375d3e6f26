#include "io/gpio/gpiod.hpp"

#if GPIOD_MAJOR == 1

#include <gpiod.h>

#include <array>
#include <span>

namespace backporch::gpiod {
namespace {

/// Closing a chip releases its lines.
using Chip = std::unique_ptr<gpiod_chip, void (*)(gpiod_chip*)>;

Chip open_chip(const std::string& path) { return {check(gpiod_chip_open(path.c_str())), gpiod_chip_close}; }

}  // namespace

GpioChipEntry describe_chip(const std::string& path) {
  const Chip chip = open_chip(path);
  return {path, gpiod_chip_label(chip.get()), gpiod_chip_num_lines(chip.get())};
}

std::optional<unsigned> find_line(const std::string& path, const std::string& name) {
  const Chip chip = open_chip(path);
  gpiod_line* line = gpiod_chip_find_line(chip.get(), name.c_str());
  return line == nullptr ? std::nullopt : std::optional(gpiod_line_offset(line));
}

struct Request::Handles {
  Chip chip;
  gpiod_line* line;
};

Request::Request(const std::string& path, unsigned offset, Mode mode) {
  Chip chip = open_chip(path);
  gpiod_line* line = check(gpiod_chip_get_line(chip.get(), offset));
  if (mode == Mode::output_low || mode == Mode::output_high) {
    check(gpiod_line_request_output(line, kConsumer, mode == Mode::output_high ? 1 : 0));
  } else {
    check(gpiod_line_request_both_edges_events_flags(line, kConsumer,
                                                     mode == Mode::pulled_up
                                                         ? GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP
                                                         : GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_DOWN));
  }
  handles_ = std::make_unique<Handles>(Handles{std::move(chip), line});
}

Request::~Request() = default;

bool Request::get() const { return check(gpiod_line_get_value(handles_->line)) == 1; }

void Request::set(bool high) { check(gpiod_line_set_value(handles_->line, high ? 1 : 0)); }

int Request::fd() const { return gpiod_line_event_get_fd(handles_->line); }

std::vector<GpioEdge> Request::read_edges() {
  std::array<gpiod_line_event, 16> events{};
  const int count = check(gpiod_line_event_read_multiple(handles_->line, events.data(), events.size()));
  std::vector<GpioEdge> edges;
  for (const gpiod_line_event& event : std::span(events).first(count)) {
    edges.push_back({event.event_type == GPIOD_LINE_EVENT_RISING_EDGE,
                     static_cast<double>(event.ts.tv_sec) + static_cast<double>(event.ts.tv_nsec) / 1e9});
  }
  return edges;
}

}  // namespace backporch::gpiod

#endif
