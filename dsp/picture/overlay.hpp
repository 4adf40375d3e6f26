#pragma once

#include <vector>

#include "dsp/picture/picture.hpp"

namespace backporch {

/// Monochrome graphics to lay over a picture, held as a key and a fill. Assigning between overlays of one
/// size does not allocate.
class Overlay {
 public:
  Overlay() = default;
  /// Transparent.
  Overlay(int width, int height);

  int width() const { return key_.width(); }
  int height() const { return key_.height(); }
  bool blank() const { return blank_; }

  void clear();

  /// Paints one pixel over what is there, with an opacity from 0 to 1. Those outside are ignored.
  void paint(int x, int y, std::uint8_t luma, float opacity);

  /// Keys one row into a picture of the same size. Safe on a signal thread.
  void apply(int row, Picture& picture) const;

 private:
  Picture key_;   ///< Opacity, of 255.
  Picture fill_;  ///< Already multiplied by the key.
  std::vector<bool> painted_rows_;
  bool blank_ = true;
};

}  // namespace backporch
