#pragma once

#include <string>
#include <string_view>

namespace backporch {

/// Text as one CSV cell (RFC 4180), with an apostrophe before anything that a spreadsheet would run as a
/// formula.
std::string csv_text(std::string_view text);

}  // namespace backporch
