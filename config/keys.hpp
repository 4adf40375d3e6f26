#pragma once

#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "config/document.hpp"

namespace backporch {

/// A setting that may change while the service runs, as a user interface needs to know it.
struct Control {
  using Value = std::variant<bool, double, std::string>;

  std::string key;
  Value value;
  double least = 0;  ///< Of a number.
  double most = 0;
  std::vector<std::string> choices;

  /// The value as a file or a request would give it.
  std::string text() const;
};

/// Binds the keys of a settings file to the variables that they set, which must outlive it.
class Keys {
 public:
  using Parser = std::function<void(const std::string&)>;

  /// Keys declared from here on are in this section.
  Keys& section(const std::string& name);

  Keys& parsed(const std::string& name, Parser parse, Control::Value now = {});
  Keys& text(const std::string& name, std::string& target, std::size_t max_bytes = 4096);
  Keys& toggle(const std::string& name, bool& target);
  Keys& number(const std::string& name, double& target, double least, double most);
  Keys& integer(const std::string& name, int& target, int least, int most);
  Keys& hertz(const std::string& name, std::optional<double>& target, double least, double most);

  /// One of `names`, whose order is that of the enumeration.
  template <class Enum>
  Keys& choice(const std::string& name, Enum& target, const std::vector<std::string>& names) {
    return indexed(name, names, static_cast<int>(target),
                   [&target](int i) { target = static_cast<Enum>(i); });
  }

  /// The key declared last takes a list: `start` is called once, and then its parser for each item.
  Keys& list(std::function<void()> start = {});

  /// The key declared last may change while the service runs.
  Keys& live(std::vector<std::string> choices = {});

  /// Both throw InputError; for an unknown key it names the nearest.
  void set(const DocumentEntry& entry) const;
  void set_live(const std::string& key, const std::string& value) const;

  /// With the values that they had when declared.
  std::vector<Control> controls() const;
  std::vector<std::string> names() const;

 private:
  struct Key {
    Control control;
    Parser parse;
    std::function<void()> start_list;
    bool list = false;
    bool live = false;
  };

  Keys& indexed(const std::string& name, const std::vector<std::string>& names, int now,
                std::function<void(int)> set);
  const Key& find(const std::string& name) const;

  std::string prefix_;
  std::vector<Key> keys_;
};

/// A number from `least` to `most`, with a decimal point or comma. Throws InputError.
double parse_bounded(const std::string& text, double least, double most);

}  // namespace backporch
