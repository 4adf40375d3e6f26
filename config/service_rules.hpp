#pragma once

#include <functional>
#include <span>

#include "config/document.hpp"
#include "config/service_settings.hpp"
#include "dsp/error.hpp"

// What must hold between the service's keys. Each check throws an InputError that starts with a key's place.
namespace backporch {

/// Says where a key was set.
using KeyPlace = std::function<std::string(const std::string& key)>;

/// Runs `check`, and puts the key's place in front of its InputError.
template <class Check>
void check_at(const KeyPlace& place, const std::string& key, Check check) {
  try {
    check();
  } catch (const InputError& error) {
    throw InputError(place(key), error);
  }
}

/// A section that has any key must say where its signal goes or comes from.
void check_sections(std::span<const DocumentEntry> entries, const ServiceSettings& settings,
                    const KeyPlace& place);

/// The token, the allowed channels, half-duplex radios and the panel's wiring. It looks at no file or device.
void check_rules(const ServiceSettings& settings, const KeyPlace& place);

/// Whether an operand names a file, and not a device, a generator, a URL or a standard stream.
bool names_a_file(std::string_view operand);

}  // namespace backporch
