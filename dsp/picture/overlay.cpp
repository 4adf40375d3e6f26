#include "dsp/picture/overlay.hpp"

#include <cmath>

#include "dsp/picture/pixel_kernels.hpp"

namespace backporch {

Overlay::Overlay(int width, int height)
    : key_(width, height), fill_(width, height), painted_rows_(height, true) {
  clear();
}

void Overlay::clear() {
  for (int row = 0; row < height(); ++row) {
    if (!painted_rows_[row]) continue;
    for (const auto samples : {key_.y(row), key_.cb(row), fill_.y(row), fill_.cb(row)})
      std::ranges::fill(samples, 0);
    painted_rows_[row] = false;
  }
  blank_ = true;
}

void Overlay::paint(int x, int y, std::uint8_t luma, float opacity) {
  if (x < 0 || x >= width() || y < 0 || y >= height() || opacity <= 0) return;
  const auto cover = [opacity](std::uint8_t& sample, int value) {
    sample = static_cast<std::uint8_t>(std::lrint(sample + opacity * static_cast<float>(value - sample)));
  };
  cover(key_.y(y)[x], 255);
  cover(fill_.y(y)[x], luma);
  if (x % 2 == 0) {
    // One plane serves both colour differences.
    cover(key_.cb(y)[x / 2], 255);
    cover(fill_.cb(y)[x / 2], Picture::kNeutral);
  }
  painted_rows_[y] = true;
  blank_ = false;
}

void Overlay::apply(int row, Picture& picture) const {
  if (!painted_rows_[row]) return;
  key_in(key_.y(row), fill_.y(row), picture.y(row));
  key_in(key_.cb(row), fill_.cb(row), picture.cb(row));
  key_in(key_.cb(row), fill_.cb(row), picture.cr(row));
}

}  // namespace backporch
