#pragma once

#include <filesystem>
#include <string_view>

namespace backporch {

/// The name of a file being written, which loses nothing if the writing fails.
///
/// An existing file is replaced only by commit(); until then the new one grows beside it, as
/// `NAME.partial.EXT`. A new file grows under its own name, so that a killed recording is where it was asked
/// for. Pipes and devices are written directly. Destruction before commit() removes what was written.
class OutputFile {
 public:
  /// Creates the file, empty. Throws InputError if it cannot.
  explicit OutputFile(const std::filesystem::path& target);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// What to open.
  const std::filesystem::path& path() const { return path_; }
  const std::filesystem::path& target() const { return target_; }
  /// Whether commit() would replace an existing file.
  bool replaces() const { return path_ != target_; }

  void commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path path_;
  bool remove_on_destruction_ = false;
};

/// Writes a whole small file so that even a power cut leaves either the old contents or the new.
void write_file(const std::filesystem::path& target, std::string_view contents);

/// Throws InputError if writing `output` would replace `input`. Operands that are not files pass.
void refuse_same_file(const std::filesystem::path& input, const std::filesystem::path& output);

}  // namespace backporch
