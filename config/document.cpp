#include "config/document.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <utility>

#include "dsp/error.hpp"
#include "dsp/names.hpp"
#include "io/text_file.hpp"

namespace backporch {
namespace {

constexpr int kMaxDepth = 4;
constexpr int kMaxRepairs = 200;
/// toml++ bounds the nesting of values, but recurses once for each dot of a key.
constexpr std::ptrdiff_t kMaxDots = 2000;

/// toml++ 3.3 has undefined behaviour when it asks whether some letters, such as é, are white space. So it is
/// given each byte beyond ASCII as a character of its own, U+F0080 to U+F00FF, about which it is sure.
constexpr std::string_view kShield = "\xf3\xb0";

std::string shielded(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    result += byte < 0x80
                  ? std::string(1, c)
                  : fmt::format("{}{:c}{:c}", kShield, char(0x80 + byte / 64), char(0x80 + byte % 64));
  }
  return result;
}

std::string unshielded(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const bool hidden = text.starts_with(kShield) && text.size() >= 4;
    result += hidden ? static_cast<char>((text[2] & 3) * 64 + (text[3] & 63)) : text[0];
    text.remove_prefix(hidden ? 4 : 1);
  }
  return result;
}

std::string describe(const toml::parse_error& error) {
  const std::string_view description = error.description();
  const bool hidden =
      description.find(kShield) != std::string::npos || description.find("F00") != std::string::npos;
  return std::string(hidden ? "A character beyond ASCII is outside quotes, or follows a backslash"
                            : description);
}

std::size_t start_of_line(const std::string& text, std::size_t line) {
  std::size_t start = 0;
  for (; line > 1 && start < text.size(); --line)
    start = std::min(text.find('\n', start), text.size() - 1) + 1;
  return start;
}

/// Text copied from a web page brings these with it. One within quotes is meant.
bool replace_no_break_space(std::string& text, std::size_t start) {
  constexpr std::string_view kNoBreakSpace = "\u00a0";
  const std::size_t found = text.find(kNoBreakSpace, start);
  if (found >= text.find_first_of("\"'\n", start)) return false;
  text.replace(found, kNoBreakSpace.size(), " ");
  return true;
}

/// Text copied from Markdown brings its fences, which become comments.
bool hide_code_fence(std::string& text, std::size_t start) {
  if (!std::string_view(text).substr(start).starts_with("```")) return false;
  text[start] = '#';
  return true;
}

/// Rewrites what people and spreadsheets put between brackets: `False`, `0,5` and `[1,5; 2,5]`.
bool mend_brackets(std::string& text, std::size_t start) {
  const std::size_t equals = text.find_first_of("=#\n", start);
  if (equals == std::string::npos || text[equals] != '=') return false;
  const std::size_t end = std::min(text.find_first_of("#\n", equals), text.size());
  const std::string before = text.substr(equals + 1, end - equals - 1);
  const std::string_view value = trim_space(before);
  const bool table = value.starts_with('{');
  if (!(table || value.starts_with('[')) || value.find_first_of("\"'") != std::string::npos) return false;

  // In a list, a comma is surely a decimal one only beside semicolons.
  const bool decimal_commas = table || value.find(';') != std::string::npos;
  const auto is_digit = [&before](std::size_t i) { return before[i] >= '0' && before[i] <= '9'; };
  std::string after = lower_case(before);
  for (std::size_t i = 1; i < after.size(); ++i) {
    if (after[i] == ',' && decimal_commas && is_digit(i - 1) && is_digit(i + 1)) {
      const std::size_t first = before.find_last_not_of("0123456789", i - 1) + 1;
      const std::string number = before.substr(first, before.find_first_not_of("0123456789", i + 1) - first);
      after[i] = with_decimal_point(number)[i - first];
    }
    if (after[i] == ';') after[i] = ',';
  }
  std::ranges::copy(after, text.begin() + static_cast<std::ptrdiff_t>(equals) + 1);
  return after != before;
}

/// Puts straight quotes round the value on one line, if the want of them is all that can be wrong with it.
bool quote_value(std::string& text, std::size_t start) {
  const std::size_t equals = text.find_first_of("=#\n", start);
  if (equals == std::string::npos || text[equals] != '=') return false;
  const std::string_view rest =
      std::string_view(text).substr(equals + 1, text.find('\n', start) - equals - 1);

  constexpr std::string_view kOpen = "“";
  std::string_view value = trim_space(rest);
  if (const std::size_t close = value.rfind("”"); value.starts_with(kOpen) && close != std::string::npos) {
    value = value.substr(kOpen.size(), close - kOpen.size());
  } else {
    // A # within a word may as well be part of the value as start a comment.
    value = trim_space(value.substr(0, std::min(value.find(" #"), value.find("\t#"))));
    if (value.empty() || value.find_first_of("#[]{}\"") != std::string::npos) return false;
  }
  if (value.find('\'') != std::string::npos) return false;
  text.replace(equals + 1, rest.size(), fmt::format("'{}'", value));
  return true;
}

toml::table parse_table(std::string& text, const std::string& name) {
  for (int repairs = 0;; ++repairs) {
    try {
      return toml::parse(shielded(text));
    } catch (const toml::parse_error& error) {
      const std::size_t line = error.source().begin.line;
      const std::size_t start = start_of_line(text, line);
      if (repairs < kMaxRepairs && (replace_no_break_space(text, start) || hide_code_fence(text, start) ||
                                    mend_brackets(text, start) || quote_value(text, start)))
        continue;
      throw InputError(fmt::format("{}:{}: {}", name, line, describe(error)),
                       "Write each line as [section] or key = \"value\", once, with # before a comment");
    }
  }
}

std::string text_of(const toml::node& node) {
  if (const auto* text = node.as_string()) return unshielded(text->get());
  if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
  if (const auto* number = node.as_floating_point()) return fmt::format("{}", number->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  throw InputError("This is not text, a number, true, false or a plain list of those",
                   "Put a date or a time in quotes, and give each [section] one pair of brackets");
}

void flatten(const toml::table& table, const std::string& prefix, int depth, const std::string& name,
             std::vector<DocumentEntry>& entries) {
  for (const auto& [key, node] : table) {
    DocumentEntry entry{.key = prefix + lower_case(unshielded(key.str())),
                        .list = node.is_array(),
                        .line = static_cast<int>(key.source().begin.line)};
    if (node.is_table() && depth < kMaxDepth) {
      flatten(*node.as_table(), entry.key + ".", depth + 1, name, entries);
      continue;
    }
    try {
      if (node.is_table()) throw InputError("This is nested too deeply", "No key has more than four parts");
      if (entry.list) {
        for (const toml::node& item : *node.as_array()) entry.values.push_back(text_of(item));
      } else {
        entry.values.push_back(text_of(node));
      }
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}:{}: {}", name, entry.line, entry.key), error);
    }
    entries.push_back(std::move(entry));
  }
}

/// Levenshtein's distance, except that the unfinished end of `to` costs little: `chroma_gain` is near to
/// `chroma_gain_db`.
double distance(std::string_view from, std::string_view to) {
  std::vector<int> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from.substr(0, 100)) {
    int diagonal = row[0]++;
    for (std::size_t i = 0; i < to.size(); ++i) {
      diagonal =
          std::exchange(row[i + 1], std::min({row[i] + 1, row[i + 1] + 1, diagonal + (letter != to[i])}));
    }
  }
  double least = row.back();
  for (std::size_t i = 0; i < to.size(); ++i) least = std::min(least, row[i] + 0.3 * (to.size() - i));
  return least;
}

std::string_view last_part(std::string_view key) { return key.substr(key.rfind('.') + 1); }

}  // namespace

std::vector<DocumentEntry> parse_document(std::string text, const std::string& name) {
  if (text.size() > kMaxDocumentBytes || std::ranges::count(text, '.') > kMaxDots) {
    throw InputError(fmt::format("{} is too large", name),
                     fmt::format("Keep it to {} KiB and {} dots", kMaxDocumentBytes >> 10U, kMaxDots));
  }
  std::vector<DocumentEntry> entries;
  flatten(parse_table(text, name), "", 1, name, entries);
  std::ranges::stable_sort(entries, {}, &DocumentEntry::line);
  std::set<std::string_view> seen;
  for (const DocumentEntry& entry : entries) {
    if (!seen.insert(entry.key).second) {
      throw InputError(fmt::format("{}:{}: {} is given twice", name, entry.line, entry.key), "Remove one");
    }
  }
  return entries;
}

std::string nearest_key(std::string_view key, std::span<const std::string> known) {
  // The last part counts most, since a key is often right but under the wrong heading.
  const auto cost = [key](const std::string& candidate) {
    return distance(key, candidate) + 3 * distance(last_part(key), last_part(candidate));
  };
  return known.empty() ? "" : *std::ranges::min_element(known, {}, cost);
}

bool parse_boolean(std::string_view text) {
  constexpr std::array<std::string_view, 6> kNames{"true", "false", "on", "off", "yes", "no"};
  return find_name("setting", trim_space(text), kNames) % 2 == 0;
}

std::string with_decimal_point(std::string text) {
  const std::size_t comma = text.find(',');
  if (comma == std::string::npos) return text;
  const std::size_t digits =
      std::min(text.find_first_not_of("0123456789", comma + 1), text.size()) - comma - 1;
  if (digits == 3 && text.find_first_of("123456789") < comma) {
    throw InputError(fmt::format("The comma in '{}' may mark decimals or thousands", text),
                     "Write a point for decimals, and nothing between thousands");
  }
  text[comma] = '.';
  return text;
}

}  // namespace backporch
