#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <numbers>
#include <span>

namespace backporch {

using Complex = std::complex<float>;

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kTwoPi = 2 * kPi;

/// Sound is mono at this rate everywhere between an input and an output; ±1 is full scale.
inline constexpr int kSoundRateHz = 48000;
inline constexpr double kSoundBandHz = 15e3;  ///< On the air (ITU-R BS.707).

/// An exact frequency or ratio, so that phases derived from it never drift.
struct Ratio {
  std::int64_t num;
  std::int64_t den;

  constexpr double value() const { return static_cast<double>(num) / static_cast<double>(den); }
};

constexpr double square(double x) { return x * x; }
constexpr double radians(double angle_deg) { return angle_deg * kPi / 180; }
constexpr double degrees(double angle_rad) { return angle_rad * 180 / kPi; }

/// To so many decimal places, and never -0.
inline double rounded(double value, int decimals) {
  const double scale = std::pow(10.0, decimals);
  return std::round(value * scale) / scale + 0.0;
}

/// Voltage ratios.
inline double to_db(double ratio) { return 20 * std::log10(ratio); }
inline double from_db(double db) { return std::pow(10.0, db / 20); }

/// The same samples as interleaved I and Q, and back ([complex.numbers] guarantees the layout).
inline std::span<float> interleaved(std::span<Complex> iq) {
  return {reinterpret_cast<float*>(iq.data()), 2 * iq.size()};
}
inline std::span<const float> interleaved(std::span<const Complex> iq) {
  return {reinterpret_cast<const float*>(iq.data()), 2 * iq.size()};
}
inline std::span<const Complex> as_complex(std::span<const float> pairs) {
  return {reinterpret_cast<const Complex*>(pairs.data()), pairs.size() / 2};
}

}  // namespace backporch
