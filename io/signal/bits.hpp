#pragma once

#include <filesystem>

#include "io/signal/signal.hpp"

// A `.bits` file or pipe: one byte, 0 or 1, to a bit. Each throws Error.
namespace backporch {

/// The digits as text will do too, with white space between them. The file has no rate; `rate_hz` stands in.
std::unique_ptr<SignalSource> open_bits_source(const std::filesystem::path& path, double rate_hz);

std::unique_ptr<SignalSink> open_bits_sink(const std::filesystem::path& path, double rate_hz);

}  // namespace backporch
