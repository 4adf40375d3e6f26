#include "io/gpio/gpiod.hpp"

#if GPIOD_MAJOR >= 2

#include <gpiod.h>

namespace backporch::gpiod {
namespace {

constexpr std::size_t kMaxEvents = 16;

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

template <class T>
Owned<T> own(T* made, void (*release)(T*)) {
  return {check(made), release};
}

Owned<gpiod_chip> open_chip(const std::string& path) {
  return own(gpiod_chip_open(path.c_str()), gpiod_chip_close);
}

gpiod_line_value value_of(bool high) { return high ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE; }

Owned<gpiod_line_settings> settings_for(Request::Mode mode) {
  using Mode = Request::Mode;
  auto settings = own(gpiod_line_settings_new(), gpiod_line_settings_free);
  if (mode == Mode::output_low || mode == Mode::output_high) {
    check(gpiod_line_settings_set_direction(settings.get(), GPIOD_LINE_DIRECTION_OUTPUT));
    check(gpiod_line_settings_set_output_value(settings.get(), value_of(mode == Mode::output_high)));
  } else {
    check(gpiod_line_settings_set_direction(settings.get(), GPIOD_LINE_DIRECTION_INPUT));
    check(gpiod_line_settings_set_edge_detection(settings.get(), GPIOD_LINE_EDGE_BOTH));
    check(gpiod_line_settings_set_bias(
        settings.get(), mode == Mode::pulled_up ? GPIOD_LINE_BIAS_PULL_UP : GPIOD_LINE_BIAS_PULL_DOWN));
  }
  return settings;
}

}  // namespace

GpioChipEntry describe_chip(const std::string& path) {
  const auto info = own(gpiod_chip_get_info(open_chip(path).get()), gpiod_chip_info_free);
  return {path, gpiod_chip_info_get_label(info.get()),
          static_cast<unsigned>(gpiod_chip_info_get_num_lines(info.get()))};
}

std::optional<unsigned> find_line(const std::string& path, const std::string& name) {
  const int offset = gpiod_chip_get_line_offset_from_name(open_chip(path).get(), name.c_str());
  return offset < 0 ? std::nullopt : std::optional<unsigned>(offset);
}

struct Request::Handles {
  Owned<gpiod_line_request> request;
  Owned<gpiod_edge_event_buffer> events;
  unsigned offset;
};

Request::Request(const std::string& path, unsigned offset, Mode mode) {
  const auto lines = own(gpiod_line_config_new(), gpiod_line_config_free);
  check(gpiod_line_config_add_line_settings(lines.get(), &offset, 1, settings_for(mode).get()));
  const auto config = own(gpiod_request_config_new(), gpiod_request_config_free);
  gpiod_request_config_set_consumer(config.get(), kConsumer);
  const auto chip = open_chip(path);
  auto request =
      own(gpiod_chip_request_lines(chip.get(), config.get(), lines.get()), gpiod_line_request_release);
  auto events = own(gpiod_edge_event_buffer_new(kMaxEvents), gpiod_edge_event_buffer_free);
  handles_ = std::make_unique<Handles>(Handles{std::move(request), std::move(events), offset});
}

Request::~Request() = default;

bool Request::get() const {
  return check(gpiod_line_request_get_value(handles_->request.get(), handles_->offset)) ==
         GPIOD_LINE_VALUE_ACTIVE;
}

void Request::set(bool high) {
  check(gpiod_line_request_set_value(handles_->request.get(), handles_->offset, value_of(high)));
}

int Request::fd() const { return gpiod_line_request_get_fd(handles_->request.get()); }

std::vector<GpioEdge> Request::read_edges() {
  std::vector<GpioEdge> edges(check(
      gpiod_line_request_read_edge_events(handles_->request.get(), handles_->events.get(), kMaxEvents)));
  for (std::size_t i = 0; i < edges.size(); ++i) {
    gpiod_edge_event* event = gpiod_edge_event_buffer_get_event(handles_->events.get(), i);
    edges[i] = {gpiod_edge_event_get_event_type(event) == GPIOD_EDGE_EVENT_RISING_EDGE,
                static_cast<double>(gpiod_edge_event_get_timestamp_ns(event)) / 1e9};
  }
  return edges;
}

}  // namespace backporch::gpiod

#endif
