#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "io/descriptor.hpp"
#include "io/output_file.hpp"

// Files, pipes and `-`, none of which holds up a stream for more than 100 ms.
namespace backporch {

class ByteReader {
 public:
  /// Throws InputError, as for an empty file.
  explicit ByteReader(const std::filesystem::path& path);

  const std::string& name() const { return name_; }
  std::uint64_t position() const { return position_; }
  /// Empty for a pipe.
  std::optional<std::uint64_t> size() const { return size_; }

  /// Empty at the end, and 0 while a pipe is stalled.
  std::optional<std::size_t> read(std::span<std::byte> bytes);

  /// For headers: waits for all of them, and is short only at the end.
  std::string take(std::size_t count);

  /// A pipe moves only forwards.
  void seek(std::uint64_t position);

 private:
  std::string name_;
  Descriptor file_;
  std::optional<std::uint64_t> size_;
  std::uint64_t origin_ = 0;  ///< Standard input may start part of the way into a file.
  std::uint64_t position_ = 0;
};

/// What OutputFile promises holds here too. A named pipe counts as stalled until it has a reader.
class ByteWriter {
 public:
  /// Throws InputError.
  explicit ByteWriter(const std::filesystem::path& path);

  const std::string& name() const { return name_; }

  /// How many bytes went, which is 0 while a pipe is stalled; empty once its reader has left. Throws
  /// DeviceError.
  std::optional<std::size_t> write(std::span<const std::byte> bytes);

  /// Waits until all have gone. False once a pipe's reader has left.
  bool put(std::string_view bytes);

  /// Writes over the start of a file. A pipe keeps the header that it was first given.
  void replace_header(std::string_view header);

  /// Cuts a file down to `size`, after which nothing more is to be written.
  void shorten(std::uint64_t size);

  /// Whether a write has thrown, as on a full disk.
  bool failed() const { return failed_; }

  void commit();

 private:
  void open_output(const OutputFile& output);
  /// Checks and prepares what has just been opened.
  void adopt();

  std::string name_;
  std::optional<OutputFile> output_;
  Descriptor file_;
  bool awaits_reader_ = false;
  bool regular_ = false;
  bool failed_ = false;
  std::size_t most_ = SIZE_MAX;  ///< The longest write that cannot block.
};

/// The unsigned little-endian field of `size` bytes at `offset`, which the caller has checked.
std::uint64_t little_endian(std::string_view bytes, std::size_t offset, std::size_t size);

void append_little_endian(std::string& bytes, std::uint64_t value, std::size_t size);

}  // namespace backporch
