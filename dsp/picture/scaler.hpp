#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "dsp/picture/taps.hpp"
#include "dsp/simd/aligned.hpp"

namespace backporch {

/// Rows of bytes, which may interleave several components.
struct SourcePlane {
  const std::uint8_t* data;
  std::ptrdiff_t stride;
  int row_bytes;
};

/// One component of a plane, and where it goes.
struct Component {
  int offset;  ///< Bytes into the row.
  int step;    ///< Bytes between samples: 1, 2 or 4.
  const Taps* columns;
  std::uint8_t* out;
  std::ptrdiff_t out_stride;
};

/// Resamples 8-bit planes without allocating.
class Scaler {
 public:
  Scaler() = default;
  Scaler(int max_row_bytes, int max_out_width);

  /// Makes output rows `first_row`, `first_row + row_step` and so on.
  void scale(const SourcePlane& plane, const Taps& rows, std::span<const Component> components,
             int first_row = 0, int row_step = 1);

 private:
  void scale_rows_only(const SourcePlane& plane, const Taps& rows, std::span<const Component> components,
                       int row);
  void scale_band(const SourcePlane& plane, const Taps& rows, std::span<const Component> components,
                  int first_row, int row_step);

  AlignedVector<std::int16_t> band_;
  AlignedVector<std::int16_t> band_scratch_;
  AlignedVector<std::uint8_t> bytes_;
  AlignedVector<std::uint8_t> bytes_scratch_;
};

}  // namespace backporch
