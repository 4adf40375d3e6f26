#pragma once

namespace backporch {

/// The weights of red and blue in luma.
struct LumaWeights {
  double red;
  double blue;

  constexpr double green() const { return 1 - red - blue; }
};

inline constexpr LumaWeights kBt601{0.299, 0.114};
inline constexpr LumaWeights kBt709{0.2126, 0.0722};

/// Luma from 0 to 1 and colour differences within ±0.5; beyond those for signals that are not colours.
struct Colour {
  double y = 0;
  double pb = 0;
  double pr = 0;
};

/// From gamma-corrected values of 0 to 1.
constexpr Colour rgb(double red, double green, double blue, LumaWeights weights = kBt601) {
  const double y = weights.red * red + weights.green() * green + weights.blue * blue;
  return {y, (blue - y) / (2 * (1 - weights.blue)), (red - y) / (2 * (1 - weights.red))};
}

constexpr Colour grey(double level) { return {level, 0, 0}; }

struct Primaries {
  double red;
  double green;
  double blue;
};

constexpr Primaries primaries_of(Colour colour, LumaWeights weights = kBt601) {
  const double red = colour.y + 2 * (1 - weights.red) * colour.pr;
  const double blue = colour.y + 2 * (1 - weights.blue) * colour.pb;
  return {red, (colour.y - weights.red * red - weights.blue * blue) / weights.green(), blue};
}

// Steps of an 8-bit sample, ITU-R BT.601-5 section 3.5.3.
inline constexpr double kLumaSteps = 219;
inline constexpr double kChromaSteps = 224;

}  // namespace backporch
