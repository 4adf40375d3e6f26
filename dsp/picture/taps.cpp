#include "dsp/picture/taps.hpp"

#include <algorithm>
#include <numeric>

#include "dsp/maths.hpp"

namespace backporch {
namespace {

constexpr int kMaxLobes = 3;

/// Source samples from one zero of the kernel to the next. A field has half the rows of its frame, and keeps
/// three quarters of the frame's bandwidth as interlaced cameras do.
double kernel_width(const Axis& axis) {
  return axis.interlaced ? std::max(2.0, 1.5 * axis.pitch) : std::max(1.0, axis.pitch);
}

double kernel(const Axis& axis, double distance) {
  const auto at = [&](double x) { return lanczos(x / kernel_width(axis), axis.lobes); };
  if (axis.flicker_filter == 0) return at(distance);
  const double side = axis.flicker_filter / 4;
  return (1 - 2 * side) * at(distance) + side * (at(distance - axis.pitch) + at(distance + axis.pitch));
}

}  // namespace

double lanczos(double x, int lobes) {
  if (std::abs(x) >= lobes) return 0;
  if (std::abs(x) < 1e-9) return 1;
  return lobes * std::sin(kPi * x) * std::sin(kPi * x / lobes) / square(kPi * x);
}

void Taps::reserve(int source_size) {
  filters_.reserve(source_size);
  weights_.reserve(static_cast<std::size_t>(source_size) * (2 * kMaxLobes + 6));
  exact_.reserve(source_size);
}

void Taps::design(const Axis& axis) {
  step_ = axis.interlaced && axis.source_size > 1 ? 2 : 1;
  filters_.clear();
  weights_.clear();
  copies_ = true;
  for (int output = 0; output < axis.size; ++output) {
    add_filter(axis, output);
    copies_ =
        copies_ && filters_.back().length == 1 && filters_.back().first == filters_.front().first + output;
  }
}

void Taps::add_filter(const Axis& axis, int output) {
  // Samples are counted within the output's own field, and those beyond an edge repeat the edge.
  const int parity = output % step_;
  const int last_sample = (axis.source_size - 1 - parity) / step_;
  const double centre = axis.start + output * axis.pitch - parity;
  const double reach = axis.lobes * kernel_width(axis) + (axis.flicker_filter > 0 ? axis.pitch : 0);
  const int from = static_cast<int>(std::ceil((centre - reach) / step_));
  const int to = static_cast<int>(std::floor((centre + reach) / step_));
  int first = std::clamp(from, 0, last_sample);
  exact_.assign(std::clamp(to, 0, last_sample) - first + 1, 0);
  for (int i = from; i <= to; ++i)
    exact_[std::clamp(i, 0, last_sample) - first] += kernel(axis, i * step_ - centre);

  // Rounding the running sum makes the weights add up exactly, so that flat areas keep their level.
  const double scale = kUnity / std::accumulate(exact_.begin(), exact_.end(), 0.0);
  const int weights_at = static_cast<int>(weights_.size());
  double sum = 0;
  long given = 0;
  for (const float weight : exact_) {
    sum += weight * scale;
    const long rounded = std::lround(sum) - given;
    given += rounded;
    if (rounded == 0 && std::ssize(weights_) == weights_at) {
      ++first;
    } else {
      weights_.push_back(static_cast<std::int16_t>(rounded));
    }
  }
  while (weights_.back() == 0) weights_.pop_back();
  filters_.push_back({first * step_ + parity, static_cast<int>(weights_.size()) - weights_at, weights_at});
}

}  // namespace backporch
