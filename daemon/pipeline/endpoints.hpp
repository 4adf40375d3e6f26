#pragma once

#include "config/settings.hpp"
#include "io/output_format.hpp"
#include "io/programme.hpp"

// From operands to the adapters that they name. Each throws Error.
namespace backporch {

/// One SOURCE operand of `source`, with its own sound if `want_sound`.
Programme open_programme(const std::string& operand, const SourceSettings& source, const Raster& raster,
                         bool want_sound);

/// An --audio operand; null for `none`.
std::unique_ptr<SoundSource> open_sound(const std::string& operand);

/// An OUTPUT operand.
std::unique_ptr<ProgrammeSink> open_output(const std::string& operand, const OutputFormat& format);

/// Whether an OUTPUT operand is a device, which wants its signal in real time.
bool is_live_output(std::string_view operand);

}  // namespace backporch
