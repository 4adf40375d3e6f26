#pragma once

#include <mutex>
#include <vector>

#include "dsp/measure/report.hpp"

namespace backporch {

/// Every quantity's readings over the last hour, one a second, in memory that never grows. For any thread.
class Trend {
 public:
  static constexpr std::size_t kSeconds = 3600;

  Trend();

  /// Seconds that are skipped have no reading.
  void add(std::size_t second, const Report& report);

  /// Oldest first, with NaN where there was no reading.
  std::vector<float> latest(const Quantity& quantity, std::size_t seconds) const;

 private:
  mutable std::mutex mutex_;
  std::size_t end_ = 0;
  std::vector<float> values_;
};

}  // namespace backporch
