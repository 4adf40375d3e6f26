#pragma once

#include "config/keys.hpp"
#include "config/service_settings.hpp"

namespace backporch {

inline constexpr int kSettingsVersion = 1;

/// Every key of the service's file, bound to `settings`.
Keys service_keys(ServiceSettings& settings);

/// Some keys hold a name of the user's choosing: a source's, or a radio amplifier's. This makes room for that
/// name in `settings`, so that service_keys() knows the key. Throws InputError.
void admit_named_key(const std::string& key, ServiceSettings& settings);

/// The settings that may change while the service runs.
std::vector<Control> controls_of(ServiceSettings settings);

/// Every `pattern:` operand.
std::vector<std::string> pattern_operands();

}  // namespace backporch
