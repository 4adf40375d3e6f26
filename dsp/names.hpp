#pragma once

#include <span>
#include <string>
#include <string_view>

namespace backporch {

/// ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

/// The index of `name` among `names`, in any letter case. Throws an InputError that calls the thing a `kind`
/// and lists the choices.
std::size_t find_name(std::string_view kind, std::string_view name, std::span<const std::string_view> names);

}  // namespace backporch
