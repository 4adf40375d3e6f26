#include "dsp/simd/filter_design.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

#include "dsp/liquid.hpp"
#include "dsp/maths.hpp"

namespace backporch {

std::size_t kaiser_length(double transition, double attenuation_db) {
  return estimate_req_filter_len(static_cast<float>(std::clamp(transition, 1e-5, 0.49)),
                                 static_cast<float>(attenuation_db)) |
         1U;
}

std::vector<float> design_low_pass(std::size_t length, double cutoff, double attenuation_db) {
  std::vector<float> taps(length);
  liquid_firdes_kaiser(length, static_cast<float>(std::min(cutoff, 0.5)), static_cast<float>(attenuation_db),
                       0, taps.data());
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (float& tap : taps) tap = static_cast<float>(tap / sum);
  return taps;
}

std::vector<Complex> design_least_squares(std::size_t length, const std::function<Wanted(double)>& wanted) {
  // The normal equations are Toeplitz, so one pass over the frequencies fills them.
  const auto size = static_cast<Eigen::Index>(length);
  const int points = std::max(1024, 8 * static_cast<int>(length));
  Eigen::VectorXcd correlation = Eigen::VectorXcd::Zero(size);
  Eigen::VectorXcd target = Eigen::VectorXcd::Zero(size);
  for (int point = 0; point < points; ++point) {
    const double frequency = (point + 0.5) / points - 0.5;
    const auto [gain, weight] = wanted(frequency);
    const std::complex<double> step = std::polar(1.0, kTwoPi * frequency);
    const std::complex<double> centred =
        gain * std::polar(1.0, -kPi * frequency * static_cast<double>(size - 1));
    std::complex<double> turn = weight * weight;
    for (Eigen::Index k = 0; k < size; ++k, turn *= step) {
      correlation[k] += turn;
      target[k] += turn * centred;
    }
  }
  // A little loading keeps the gain modest where it is left free.
  correlation[0] *= 1 + 1e-10;
  Eigen::MatrixXcd normal = Eigen::MatrixXcd::Zero(size, size);
  for (Eigen::Index k = 0; k < size; ++k) normal.col(k).tail(size - k) = correlation.head(size - k);
  const Eigen::VectorXcd taps = normal.ldlt().solve(target);
  return {taps.begin(), taps.end()};
}

std::vector<float> real_parts(std::span<const Complex> taps) {
  std::vector<float> parts;
  for (const Complex tap : taps) parts.push_back(tap.real());
  return parts;
}

std::complex<double> frequency_response(std::span<const float> taps, double frequency) {
  std::complex<double> sum;
  double time = -0.5 * static_cast<double>(taps.size() - 1);
  for (const float tap : taps)
    sum += static_cast<double>(tap) * std::polar(1.0, -kTwoPi * frequency * time++);
  return sum;
}

}  // namespace backporch
