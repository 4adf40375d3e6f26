#pragma once

#include <cstring>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

// Files and programs for tests.
namespace backporch::test {

std::filesystem::path source_dir();
std::filesystem::path binary_dir();

/// A real capture from beside the checkout; skip the test when it is absent.
std::optional<std::filesystem::path> capture(const std::string& name);

/// One of scikit-image's photographs, such as "astronaut.png".
std::filesystem::path photograph(const std::string& name);

std::string read_text(const std::filesystem::path& path);
void write_text(const std::filesystem::path& path, std::string_view text);

template <class T>
std::vector<T> read_values(const std::filesystem::path& path) {
  const std::string bytes = read_text(path);
  std::vector<T> values(bytes.size() / sizeof(T));
  if (!values.empty())
    std::memcpy(static_cast<void*>(values.data()), bytes.data(), values.size() * sizeof(T));
  return values;
}

template <class T>
void write_values(const std::filesystem::path& path, const std::vector<T>& values) {
  write_text(path, {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
}

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

/// A temporary folder, removed with its contents.
class Workspace {
 public:
  Workspace();
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  /// Runs a bash command here, with the built `backporch` on its PATH.
  Outcome run(const std::string& command) const;

  /// The same, but throws unless it succeeds. Returns its standard output.
  std::string must(const std::string& command) const;

 private:
  std::filesystem::path path_;
};

}  // namespace backporch::test
