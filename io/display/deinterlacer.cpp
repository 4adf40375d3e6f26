#include "io/display/deinterlacer.hpp"

#include <utility>

namespace backporch {
namespace {

using Byte = std::uint8_t;

/// A row that is to be filled, and the field's own rows on either side.
struct Rows {
  const Byte* above;
  const Byte* woven;
  const Byte* below;
};

Byte distance(Byte a, Byte b) { return std::max(a, b) - std::min(a, b); }

/// The interpolated value, held as close to the woven one as the picture there is still. All in bytes, so
/// that the compiler makes vectors of it.
void fill(Rows now, Rows before, Byte least_motion, Byte* __restrict out, std::size_t width) {
  for (std::size_t x = 0; x < width; ++x) {
    const Byte woven = now.woven[x];
    const Byte sides =
        std::max(distance(now.above[x], before.above[x]), distance(now.below[x], before.below[x]));
    const Byte motion = std::max(std::max(sides, least_motion), distance(woven, before.woven[x]));
    const Byte interpolated = (now.above[x] + now.below[x] + 1) / 2;
    const Byte step = std::min(distance(interpolated, woven), motion);
    out[x] = interpolated > woven ? woven + step : woven - step;
  }
}

}  // namespace

void Deinterlacer::push(const Picture& frame) {
  has_previous_ = frame.width() == current_.width() && frame.height() == current_.height();
  std::swap(previous_, current_);
  current_ = frame;
}

const Picture& Deinterlacer::field(int parity) {
  result_ = current_;
  result_.scan = Scan::progressive;
  const Picture& earlier = has_previous_ ? previous_ : current_;
  const int height = current_.height();
  for (int row = 1 - parity; row < height && height > 1; row += 2) {
    const int above = row > 0 ? row - 1 : row + 1;
    const int below = row + 1 < height ? row + 1 : row - 1;
    const auto fill_plane = [&](auto plane) {
      const auto rows = [&](const Picture& picture) {
        return Rows{plane(picture, above).data(), plane(picture, row).data(), plane(picture, below).data()};
      };
      const std::span<Byte> out = plane(result_, row);
      fill(rows(current_), rows(earlier), has_previous_ ? 0 : 255, out.data(), out.size());
    };
    fill_plane([](auto& picture, int at) { return picture.y(at); });
    fill_plane([](auto& picture, int at) { return picture.cb(at); });
    fill_plane([](auto& picture, int at) { return picture.cr(at); });
  }
  return result_;
}

}  // namespace backporch
