#pragma once

#include <string_view>
#include <vector>

#include "dsp/composite/line_view.hpp"
#include "dsp/standard/standard.hpp"

// Chroma as U + jV, in volts peak. On PAL, V is shown as sent, reversed on every other line.
namespace backporch {

/// The path that chroma takes along `line`, burst included, with the burst where the standard puts it. `next`
/// is the line after, which PAL's swinging burst needs. Empty for SECAM, for a rate too low to hold the
/// subcarrier, and for a line with no burst.
std::vector<Complex> trace_chroma(const LineView& line, const LineView& next, const Standard& standard,
                                  double rate_hz);

struct VectorTarget {
  std::string_view name;
  Complex chroma;
};

/// Where 75 % colour bars belong.
std::vector<VectorTarget> vector_targets(const Standard& standard);

}  // namespace backporch
