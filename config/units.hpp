#pragma once

#include <string>
#include <string_view>

namespace backporch {

/// A finite number, in the C locale. Throws InputError.
double parse_number(std::string_view text);

/// `16000000`, `16e6`, `16M` or `16MHz`; also k, G and S/s, in any letter case. Throws InputError.
double parse_hertz(std::string_view text);

}  // namespace backporch
