#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace backporch {

/// ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

/// What lies between separators. A separator at the very end adds nothing.
std::vector<std::string> split(std::string_view text, char separator);

/// With `?` for each control character, so that a name from outside cannot steer a terminal.
std::string printable(std::string text);

/// The index of `name` among `names`, in any letter case. Throws an InputError that calls the thing a `kind`
/// and lists the choices.
std::size_t find_name(std::string_view kind, std::string_view name, std::span<const std::string_view> names);

}  // namespace backporch
