#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace backporch {

inline constexpr std::size_t kMaxDocumentBytes = 64 << 10;

/// One `key = value` of a TOML file. Values are kept as text, so that a file, a command line and a request
/// all go through the same parsers.
struct DocumentEntry {
  std::string key;  ///< In lower case, with its tables: `tx.text.caption`.
  std::vector<std::string> values;
  bool list = false;  ///< Otherwise there is exactly one value.
  int line = 0;
};

/// Reads TOML, in the order of its lines. It also takes a value that is only missing its quotes (`16M`, `E7`,
/// `True`), or has typographic ones. Throws an InputError that starts `name:line:`.
std::vector<DocumentEntry> parse_document(std::string text, const std::string& name);

/// The known key that `key` is most likely a slip for.
std::string nearest_key(std::string_view key, std::span<const std::string> known);

/// `true`, `on` or `yes`, or their opposites, in any letter case. Throws InputError.
bool parse_boolean(std::string_view text);

/// Turns a decimal comma into a point. Throws InputError for one that may part thousands, as in `1,250`.
std::string with_decimal_point(std::string text);

}  // namespace backporch
