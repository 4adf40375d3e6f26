#pragma once

#include <filesystem>
#include <functional>

#include "io/signal/signal.hpp"

namespace backporch {

/// What a format puts round its samples. Each part is optional.
struct Wrapping {
  /// Always of one length. It is first asked for with no size, and must then suit a recording that is killed.
  std::function<std::string(std::optional<std::uint64_t> data_bytes)> header;
  std::function<std::string(std::uint64_t data_bytes)> trailer;
  /// A second file, which is whole before the first sample is written.
  std::filesystem::path metadata_path;
  std::string metadata;
};

/// Throws InputError.
std::unique_ptr<SignalSink> open_file_sink(const std::filesystem::path& path, SignalInfo info,
                                           Wrapping wrapping);

}  // namespace backporch
