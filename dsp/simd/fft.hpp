#pragma once

#include <memory>

#include "dsp/maths.hpp"

struct fftwf_plan_s;

namespace backporch {

/// An unscaled complex transform. Any thread may make one; for sizes that are powers of two, running it
/// neither allocates nor locks.
class Fft {
 public:
  enum class Direction { forward, inverse };

  Fft(std::size_t size, Direction direction);

  /// The two must be separate, and each the start of an AlignedVector. `in` is left as it was.
  void operator()(const Complex* in, Complex* out) const;

 private:
  std::shared_ptr<fftwf_plan_s> plan_;
};

}  // namespace backporch
