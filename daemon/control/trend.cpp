#include "daemon/control/trend.hpp"

#include <algorithm>

namespace backporch {
namespace {

std::size_t index_of(const Quantity& quantity, std::size_t second) {
  return (&quantity - quantities().data()) * Trend::kSeconds + second % Trend::kSeconds;
}

}  // namespace

Trend::Trend() : values_(quantities().size() * kSeconds, NAN) {}

void Trend::add(std::size_t second, const Report& report) {
  const std::scoped_lock lock(mutex_);
  if (second < end_) return;
  for (; end_ <= second; ++end_) {
    for (const Quantity& quantity : quantities()) values_[index_of(quantity, end_)] = NAN;
  }
  for (const Measurement& reading : report.measurements) {
    values_[index_of(*reading.quantity, second)] = static_cast<float>(reading.value);
  }
}

std::vector<float> Trend::latest(const Quantity& quantity, std::size_t seconds) const {
  const std::scoped_lock lock(mutex_);
  std::vector<float> values;
  for (std::size_t second = end_ - std::min({seconds, end_, kSeconds}); second < end_; ++second) {
    values.push_back(values_[index_of(quantity, second)]);
  }
  return values;
}

}  // namespace backporch
