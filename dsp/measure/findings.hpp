#pragma once

#include <string>
#include <vector>

#include "dsp/measure/estimate.hpp"
#include "dsp/measure/report.hpp"

namespace backporch::measure {

/// What is read from one line or field, in an order of the reader's choosing.
using Readings = std::vector<Estimate>;

/// The running means of such readings. Those never read are absent.
class Averages {
 public:
  void add(std::span<const Estimate> readings);
  bool empty() const { return averages_.empty(); }

  Estimate operator[](std::size_t index) const {
    return index < averages_.size() ? averages_[index].mean() : Estimate{};
  }
  Readings slice(std::size_t first, std::size_t count) const;

 private:
  std::vector<Average> averages_;
};

/// Puts a report together. An absent estimate goes under `unavailable`, so the code that works out a quantity
/// need not ask whether there was anything to work on.
class Findings {
 public:
  explicit Findings(const Standard& standard);

  const Standard& standard() const { return *report_.standard; }

  /// Why whatever is added from now on is absent, if it is.
  void if_absent(std::string reason) { reason_ = std::move(reason); }

  /// The same for what needs more than the element itself: it stands only if the element was there.
  void if_also_absent(const Averages& element, std::string reason);

  void add(std::string_view name, Estimate estimate);

  /// For a quantity that is the spread or the peak of its parts.
  void add_parts(std::string_view name, std::span<const Estimate> parts);

  /// Starts a trace, to which plot() adds the points that are numbers.
  void begin_trace(std::string name);
  void plot(double x, double y);

  Report finish();

  /// Readings are in volts that give sync its standard size. This makes them true volts, where that is known.
  Estimate true_volts{1, 0};

  /// The bar, which many quantities are fractions of.
  Estimate bar_v;

 private:
  Report report_;
  std::string reason_;
};

}  // namespace backporch::measure
