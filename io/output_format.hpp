#pragma once

#include "dsp/maths.hpp"

namespace backporch {

/// What an output is about to be given.
struct OutputFormat {
  int width = 0;
  int height = 0;
  Ratio frame_rate_hz{25, 1};
  bool has_sound = false;
};

}  // namespace backporch
