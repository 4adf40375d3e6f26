#include "dsp/scope/vectorscope.hpp"

#include "dsp/scope/bar_colours.hpp"
#include "dsp/simd/filter_design.hpp"

namespace backporch {
namespace {

constexpr double kCutoffHz = 0.9e6;
constexpr double kFilterUs = 2;
constexpr double kStepUs = 0.33;
/// Of the standard burst, below which the line counts as monochrome.
constexpr double kLeastBurst = 0.1;

/// Demodulates against a subcarrier of arbitrary phase that runs on from line to line.
class ChromaProbe {
 public:
  ChromaProbe(const Standard& standard, double rate_hz, std::int64_t origin)
      : raster_(standard.raster), step_(kTwoPi * standard.subcarrier_hz() / rate_hz), origin_(origin) {
    const std::size_t length = 2 * static_cast<std::size_t>(kFilterUs * 1e-6 * rate_hz / 2) + 1;
    for (const float tap : design_low_pass(length, kCutoffHz / rate_hz, 50)) {
      taps_.push_back(2 * tap * std::polar(1.F, static_cast<float>(-step_ * taps_.size())));
    }
  }

  Complex at(const LineView& line, double time_us) const {
    const double first = std::round(line.index_at(time_us, raster_) - (taps_.size() - 1) / 2.0);
    if (!(first >= 0 && first + taps_.size() <= line.samples.size())) return 0;
    Complex sum = 0;
    for (std::size_t i = 0; i < taps_.size(); ++i)
      sum += taps_[i] * line.volts(static_cast<std::size_t>(first) + i);
    return sum * Complex(std::polar(1.0, -step_ * (line.first_sample - origin_ + first)));
  }

 private:
  const Raster& raster_;
  double step_;
  std::int64_t origin_;
  std::vector<Complex> taps_;
};

}  // namespace

std::vector<Complex> trace_chroma(const LineView& line, const LineView& next, const Standard& standard,
                                  double rate_hz) {
  const ColourSystem& colour = standard.colour;
  if (colour.coding == ColourCoding::secam || rate_hz < 2 * (standard.subcarrier_hz() + kCutoffHz)) return {};
  const ChromaProbe probe(standard, rate_hz, line.first_sample);

  const double burst_us = colour.burst_start_us + 0.5e6 * colour.burst_cycles / standard.subcarrier_hz();
  const Complex burst = probe.at(line, burst_us);
  const Complex next_burst = probe.at(next, burst_us);
  if (std::min(std::abs(burst), std::abs(next_burst)) < kLeastBurst * colour.burst_v / 2) return {};
  // The mean of two bursts lies along -U in both systems.
  const Complex turn = std::polar(1.F, -std::arg(-(burst + next_burst)));

  const double end_us = standard.raster.line_us() - standard.raster.front_porch_us;
  std::vector<Complex> path{0, burst * turn};
  const double start_us = standard.raster.blanking_end_us - 1;
  for (int i = 0; start_us + i * kStepUs < end_us; ++i)
    path.push_back(probe.at(line, start_us + i * kStepUs) * turn);
  return path;
}

std::vector<VectorTarget> vector_targets(const Standard& standard) {
  const double swing_v = 0.75 * (standard.levels.white_v - standard.levels.black_v);
  std::vector<VectorTarget> targets;
  targets.reserve(kBarColours.size());
  for (const BarColour& bar : kBarColours) targets.push_back({bar.mark, Complex(swing_v * bar.chroma())});
  return targets;
}

}  // namespace backporch
