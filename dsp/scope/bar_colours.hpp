#pragma once

#include <array>
#include <complex>
#include <string_view>

#include "dsp/standard/standard.hpp"

namespace backporch {

/// One of the coloured bars at full drive. Levels are fractions of the swing from black to white.
struct BarColour {
  std::string_view name;
  std::string_view mark;  ///< On a vectorscope's graticule.
  double red, green, blue;

  constexpr double luma() const { return kLumaRed * red + kLumaGreen * green + kLumaBlue * blue; }

  /// U + jV, peak.
  constexpr std::complex<double> chroma() const {
    return {kUPerBlueDifference * (blue - luma()), kVPerRedDifference * (red - luma())};
  }
};

/// From left to right (ITU-R BT.471).
inline constexpr std::array<BarColour, 6> kBarColours{{{"yellow", "Yl", 1, 1, 0},
                                                       {"cyan", "Cy", 0, 1, 1},
                                                       {"green", "G", 0, 1, 0},
                                                       {"magenta", "Mg", 1, 0, 1},
                                                       {"red", "R", 1, 0, 0},
                                                       {"blue", "B", 0, 0, 1}}};

}  // namespace backporch
