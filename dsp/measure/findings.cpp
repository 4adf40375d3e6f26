#include "dsp/measure/findings.hpp"

#include <algorithm>
#include <stdexcept>

namespace backporch::measure {
namespace {

const Quantity& known_quantity(std::string_view name) {
  const Quantity* quantity = find_quantity(name);
  if (!quantity) throw std::logic_error(std::string(name) + " is not in the table of quantities");
  return *quantity;
}

}  // namespace

void Averages::add(std::span<const Estimate> readings) {
  if (averages_.size() < readings.size()) averages_.resize(readings.size());
  for (std::size_t i = 0; i < readings.size(); ++i) averages_[i].add(readings[i]);
}

Readings Averages::slice(std::size_t first, std::size_t count) const {
  Readings means(count);
  for (std::size_t i = 0; i < count; ++i) means[i] = (*this)[first + i];
  return means;
}

Findings::Findings(const Standard& standard) { report_.standard = &standard; }

void Findings::if_also_absent(const Averages& element, std::string reason) {
  if (!element.empty()) reason_ = std::move(reason);
}

void Findings::add(std::string_view name, Estimate estimate) {
  const Quantity& quantity = known_quantity(name);
  if (estimate.present()) {
    report_.measurements.push_back(
        {&quantity, estimate.value, std::hypot(estimate.uncertainty, quantity.method_error)});
  } else {
    report_.unavailable.push_back({&quantity, reason_});
  }
}

void Findings::add_parts(std::string_view name, std::span<const Estimate> parts) {
  const bool spread = known_quantity(name).subtraction == Subtraction::spread;
  const Estimate whole = spread ? spread_of(parts) : peak_of(parts);
  add(name, whole);
  if (!whole.present()) return;
  for (const Estimate& part : parts) report_.measurements.back().parts.push_back(part.value);
}

void Findings::begin_trace(std::string name) { report_.traces.push_back({.name = std::move(name)}); }

void Findings::plot(double x, double y) {
  if (!std::isfinite(x + y)) return;
  report_.traces.back().x.push_back(static_cast<float>(x));
  report_.traces.back().y.push_back(static_cast<float>(y));
}

Report Findings::finish() {
  std::erase_if(report_.traces, [](const Trace& trace) { return trace.x.empty(); });
  std::ranges::sort(report_.measurements, {}, &Measurement::quantity);
  std::ranges::sort(report_.unavailable, {}, &Unavailable::quantity);
  return std::move(report_);
}

}  // namespace backporch::measure
