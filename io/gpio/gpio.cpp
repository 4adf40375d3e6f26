#include "io/gpio/gpio.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "io/device_node.hpp"
#include "io/gpio/gpiod.hpp"

namespace backporch {
namespace {

/// The 40-pin header of a Raspberry Pi 5, a 4, and those before.
constexpr std::array<std::string_view, 3> kHeaderLabels{"pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835"};

template <class Call>
auto on_chip(const std::string& path, const Call& call) {
  try {
    return call();
  } catch (const std::system_error& error) {
    throw device_error(path, error.code().value());
  }
}

GpioChipEntry find_chip(const std::string& label) {
  const std::vector<GpioChipEntry> chips = list_gpio_chips();
  for (const GpioChipEntry& chip : chips) {
    if (label.empty() ? std::ranges::count(kHeaderLabels, chip.label) > 0 : chip.label == label) return chip;
  }
  // It may be one that could not be opened, and opening that again throws the reason.
  for (const GpioChipEntry& chip : chips) on_chip(chip.path, [&] { gpiod::describe_chip(chip.path); });
  throw DeviceError(
      label.empty() ? "There is no Raspberry Pi header" : fmt::format("No GPIO chip is labelled '{}'", label),
      "Give the panel's chip one of the labels that 'backporch devices' lists");
}

unsigned find_offset(const GpioChipEntry& chip, const std::string& line) {
  unsigned number = 0;
  const auto [end, error] = std::from_chars(line.data(), line.data() + line.size(), number);
  if (error == std::errc() && end == line.data() + line.size() && number < chip.lines) return number;
  if (const auto named = on_chip(chip.path, [&] { return gpiod::find_line(chip.path, line); })) return *named;
  throw InputError(fmt::format("The GPIO chip {} has no line '{}'", chip.label, line),
                   fmt::format("Give 0 to {}, or a name that 'gpioinfo' shows", chip.lines - 1));
}

}  // namespace

std::vector<GpioChipEntry> list_gpio_chips() {
  std::vector<GpioChipEntry> chips;
  for (const std::string& path : numbered_nodes("/dev/gpiochip")) {
    // Raspberry Pi OS keeps an old number alive as a link.
    if (std::error_code ignored; std::filesystem::is_symlink(path, ignored)) continue;
    try {
      chips.push_back(gpiod::describe_chip(path));
    } catch (const std::system_error& error) {
      chips.push_back({.path = path, .problem = device_error(path, error.code().value()).what()});
    }
  }
  return chips;
}

GpioLine::GpioLine(const GpioPin& pin, Role role)
    : role_(role), low_is_on_(pin.inverted != (role == Role::contact)) {
  using Mode = gpiod::Request::Mode;
  const GpioChipEntry chip = find_chip(pin.chip);
  path_ = chip.path;
  const Mode off_high = role == Role::contact ? Mode::pulled_up : Mode::output_high;
  const Mode off_low = role == Role::contact ? Mode::pulled_down : Mode::output_low;
  try {
    request_ =
        std::make_unique<gpiod::Request>(path_, find_offset(chip, pin.line), low_is_on_ ? off_high : off_low);
  } catch (const std::system_error& error) {
    if (error.code().value() != EBUSY) throw device_error(path_, error.code().value());
    throw DeviceError(fmt::format("Line {} of the GPIO chip {} is busy", pin.line, chip.label),
                      "Choose another, or stop its user, which 'gpioinfo' names");
  }
}

GpioLine::~GpioLine() {
  try {
    if (role_ == Role::output) request_->set(low_is_on_);
  } catch (const std::system_error&) {
    // The chip has gone, and its outputs with it.
  }
}

bool GpioLine::on() const {
  return on_chip(path_, [&] { return request_->get(); }) != low_is_on_;
}

void GpioLine::set(bool on) {
  on_chip(path_, [&] { request_->set(on != low_is_on_); });
}

int GpioLine::fd() const { return request_->fd(); }

std::vector<GpioEdge> GpioLine::read_edges() {
  std::vector<GpioEdge> edges = on_chip(path_, [&] { return request_->read_edges(); });
  for (GpioEdge& edge : edges) edge.on = edge.on != low_is_on_;
  return edges;
}

}  // namespace backporch
