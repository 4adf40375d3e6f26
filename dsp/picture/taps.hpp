#pragma once

#include <cstdint>
#include <vector>

namespace backporch {

/// sinc(x) under a window that ends at ±`lobes`.
double lanczos(double x, int lobes);

/// A resampling along rows or down columns. Positions count source samples, from the centre of the first.
struct Axis {
  int source_size;
  int size;
  double start;  ///< Where the first output falls.
  double pitch;  ///< From one output to the next.
  int lobes = 3;
  double flicker_filter = 0;  ///< At 1, detail that alternates from one output to the next is removed.
  bool interlaced = false;    ///< Even outputs draw only on even samples, and odd on odd.
};

/// A Lanczos filter for each output of an axis, widened when shrinking so that nothing aliases.
class Taps {
 public:
  static constexpr int kUnity = 1 << 14;

  struct Filter {
    int first;  ///< Source sample.
    int length;
    int weights_at;
  };

  /// After this, design() does not allocate for an axis that shrinks a source of up to this size.
  void reserve(int source_size);
  void design(const Axis& axis);

  int size() const { return static_cast<int>(filters_.size()); }
  const Filter& operator[](int output) const { return filters_[output]; }
  const std::int16_t* weights(const Filter& filter) const { return &weights_[filter.weights_at]; }

  /// Source samples from one weight to the next.
  int step() const { return step_; }

  /// Whether the outputs are just a run of the source's samples.
  bool copies() const { return copies_; }

 private:
  void add_filter(const Axis& axis, int output);

  std::vector<Filter> filters_;
  std::vector<std::int16_t> weights_;
  std::vector<float> exact_;
  int step_ = 1;
  bool copies_ = false;
};

}  // namespace backporch
