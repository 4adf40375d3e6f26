#pragma once

#include "dsp/picture/picture.hpp"

namespace backporch {

/// Makes a whole picture from each field. Where nothing moves, the other field fills the gaps, and all the
/// detail is kept. Elsewhere the field's own rows do, so that edges show no comb. It adds no delay.
class Deinterlacer {
 public:
  /// Takes the next frame.
  void push(const Picture& frame);

  /// The moment of its field that holds row `parity`, 0 or 1. Valid until the next call.
  const Picture& field(int parity);

 private:
  Picture current_;
  Picture previous_;
  Picture result_;
  bool has_previous_ = false;
};

}  // namespace backporch
