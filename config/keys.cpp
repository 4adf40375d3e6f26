#include "config/keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "config/units.hpp"
#include "dsp/error.hpp"
#include "dsp/names.hpp"

namespace backporch {
namespace {

double within(double value, double least, double most) {
  if (value >= least && value <= most) return value;
  throw InputError(fmt::format("{} is out of range", value), fmt::format("Give {} to {}", least, most));
}

}  // namespace

double parse_bounded(const std::string& text, double least, double most) {
  return within(parse_number(with_decimal_point(text)), least, most);
}

std::string Control::text() const {
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

Keys& Keys::section(const std::string& name) {
  prefix_ = name.empty() ? "" : name + ".";
  return *this;
}

Keys& Keys::parsed(const std::string& name, Parser parse, Control::Value now) {
  keys_.push_back({.control = {.key = prefix_ + name, .value = std::move(now)}, .parse = std::move(parse)});
  return *this;
}

Keys& Keys::text(const std::string& name, std::string& target, std::size_t max_bytes) {
  const auto parse = [&target, max_bytes](const std::string& given) {
    if (given.size() > max_bytes) {
      throw InputError("The text is too long", fmt::format("Keep it to {} bytes", max_bytes));
    }
    if (std::ranges::any_of(given, [](unsigned char c) { return c < ' ' || c == 0x7f; })) {
      throw InputError("The text holds a control character", "Keep it to one line, with no tabs");
    }
    target = given;
  };
  return parsed(name, parse, target);
}

Keys& Keys::toggle(const std::string& name, bool& target) {
  const auto parse = [&target](const std::string& given) { target = parse_boolean(given); };
  return parsed(name, parse, target);
}

Keys& Keys::number(const std::string& name, double& target, double least, double most) {
  const auto parse = [=, &target](const std::string& given) { target = parse_bounded(given, least, most); };
  parsed(name, parse, target);
  keys_.back().control.least = least;
  keys_.back().control.most = most;
  return *this;
}

Keys& Keys::integer(const std::string& name, int& target, int least, int most) {
  const auto parse = [=, &target](const std::string& given) {
    const double value = parse_bounded(given, least, most);
    if (value != std::floor(value)) throw InputError(given + " has a fraction", "Give a whole number");
    target = static_cast<int>(value);
  };
  parsed(name, parse, static_cast<double>(target));
  keys_.back().control.least = least;
  keys_.back().control.most = most;
  return *this;
}

Keys& Keys::hertz(const std::string& name, std::optional<double>& target, double least, double most) {
  return parsed(name, [=, &target](const std::string& given) {
    target = within(parse_hertz(with_decimal_point(given)), least, most);
  });
}

Keys& Keys::indexed(const std::string& name, const std::vector<std::string>& names, int now,
                    std::function<void(int)> set) {
  const auto parse = [name, names, set = std::move(set)](const std::string& given) {
    set(static_cast<int>(find_name(name, given, std::vector<std::string_view>(names.begin(), names.end()))));
  };
  parsed(name, parse, names[now]);
  keys_.back().control.choices = names;
  return *this;
}

Keys& Keys::list(std::function<void()> start) {
  keys_.back().list = true;
  keys_.back().start_list = std::move(start);
  return *this;
}

Keys& Keys::live(std::vector<std::string> choices) {
  keys_.back().live = true;
  if (!choices.empty()) keys_.back().control.choices = std::move(choices);
  return *this;
}

const Keys::Key& Keys::find(const std::string& name) const {
  for (const Key& key : keys_) {
    if (key.control.key == name) return key;
  }
  throw InputError("There is no such key", fmt::format("The nearest is {}", nearest_key(name, names())));
}

void Keys::set(const DocumentEntry& entry) const {
  const Key& key = find(entry.key);
  if (entry.list && !key.list) throw InputError("This takes one value", "Remove the square brackets");
  if (key.start_list) key.start_list();
  for (const std::string& value : entry.values) key.parse(value);
}

void Keys::set_live(const std::string& key, const std::string& value) const {
  const Key& found = find(key);
  if (!found.live) {
    throw InputError("This can be changed only in the settings file", "Edit the file, and then reload it");
  }
  found.parse(value);
}

std::vector<Control> Keys::controls() const {
  std::vector<Control> controls;
  for (const Key& key : keys_) {
    if (key.live) controls.push_back(key.control);
  }
  return controls;
}

std::vector<std::string> Keys::names() const {
  std::vector<std::string> names;
  names.reserve(keys_.size());
  for (const Key& key : keys_) names.push_back(key.control.key);
  return names;
}

}  // namespace backporch
