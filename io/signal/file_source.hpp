#pragma once

#include "io/signal/byte_stream.hpp"
#include "io/signal/layout.hpp"

namespace backporch {

/// The samples that `layout` finds in `file`. Warns if the file was cut short, and throws InputError if it
/// holds none.
std::unique_ptr<SignalSource> open_file_source(ByteReader file, FileLayout layout);

/// Samples already in memory, as 32-bit floats.
std::unique_ptr<SignalSource> open_memory_source(SignalInfo info, std::vector<float> samples);

/// Whether 8-bit samples make far more sense with the other signedness.
bool has_wrong_sign(const SampleFormat& format, std::span<const std::byte> bytes);

}  // namespace backporch
