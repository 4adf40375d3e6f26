// Rows are filtered first, along the bytes as they lie. A band of the results is then turned on its side, so
// that filtering along the line is again a weighted sum of whole vectors, whatever the ratio or pixel
// packing. Samples are 16-bit, with the binary point moving down a place at each multiplication.
#include "dsp/picture/scaler.hpp"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/picture/scaler.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr int kBand = 16;

struct RowFilter {
  const std::uint8_t* first;
  std::ptrdiff_t stride;
  const std::int16_t* weights;
  int length;
};

template <int FractionBits, class D>
HWY_INLINE void store_rounded(D d, hn::Vec<D> value, std::uint8_t* out) {
  const hn::Rebind<std::uint8_t, D> bytes;
  const auto half = hn::Set(d, 1 << (FractionBits - 1));
  hn::StoreU(hn::DemoteTo(bytes, hn::ShiftRight<FractionBits>(hn::Add(value, half))), bytes, out);
}

template <int Vectors, class D, class Out>
HWY_INLINE void filter_row_vectors(D d, const RowFilter& filter, int at, Out* out) {
  const hn::Rebind<std::uint8_t, D> bytes;
  const int lanes = static_cast<int>(hn::Lanes(d));
  hn::Vec<D> sums[Vectors];
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) sums[v] = hn::Zero(d);
  const std::uint8_t* in = filter.first + at;
  for (int k = 0; k < filter.length; ++k, in += filter.stride) {
    const auto weight = hn::Set(d, filter.weights[k]);
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) {
      const auto sample = hn::ShiftLeft<7>(hn::PromoteTo(d, hn::LoadU(bytes, in + v * lanes)));
      sums[v] = hn::Add(sums[v], hn::MulFixedPoint15(sample, weight));
    }
  }
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) {
    if constexpr (sizeof(Out) == 1) {
      store_rounded<6>(d, sums[v], out + at + v * lanes);
    } else {
      hn::StoreU(sums[v], d, out + at + v * lanes);
    }
  }
}

template <class Out>
HWY_INLINE void filter_row(const SourcePlane& plane, const Taps& rows, int row, Out* out) {
  const RowFilter filter{plane.data + rows[row].first * plane.stride, plane.stride * rows.step(),
                         rows.weights(rows[row]), rows[row].length};
  const hn::ScalableTag<std::int16_t> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int count = plane.row_bytes;
  int i = 0;
  for (; i + 4 * lanes <= count; i += 4 * lanes) filter_row_vectors<4>(d, filter, i, out);
  if (count >= lanes) {
    for (; i < count; i += lanes) filter_row_vectors<1>(d, filter, std::min(i, count - lanes), out);
  }
  for (; i < count; ++i) filter_row_vectors<1>(hn::CappedTag<std::int16_t, 1>(), filter, i, out);
}

void filter_row_to_bytes(const SourcePlane& plane, const Taps& rows, int row, std::uint8_t* out) {
  filter_row(plane, rows, row, out);
}

void filter_row_to_words(const SourcePlane& plane, const Taps& rows, int row, std::int16_t* out) {
  filter_row(plane, rows, row, out);
}

/// Weaves four runs, `gap` apart, into one.
HWY_INLINE void weave(const std::int16_t* in, int gap, int count, std::int16_t* out) {
  const hn::ScalableTag<std::int16_t> d;
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(d))) {
    hn::StoreInterleaved4(hn::LoadU(d, in + i), hn::LoadU(d, in + gap + i), hn::LoadU(d, in + 2 * gap + i),
                          hn::LoadU(d, in + 3 * gap + i), d, out + 4 * i);
  }
}

HWY_INLINE void unweave(const std::uint8_t* in, int gap, int count, std::uint8_t* out) {
  const hn::ScalableTag<std::uint8_t> d;
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(d))) {
    hn::Vec<decltype(d)> a, b, c, e;
    hn::LoadInterleaved4(d, in + 4 * i, a, b, c, e);
    hn::StoreU(a, d, out + i);
    hn::StoreU(b, d, out + gap + i);
    hn::StoreU(c, d, out + 2 * gap + i);
    hn::StoreU(e, d, out + 3 * gap + i);
  }
}

/// From kBand rows of `width` to `width` columns of kBand.
void rows_to_columns(std::int16_t* band, std::int16_t* scratch, int width) {
  for (int i = 0; i < 4; ++i) weave(band + i * width, 4 * width, width, scratch + 4 * i * width);
  weave(scratch, 4 * width, 4 * width, band);
}

void columns_to_rows(std::uint8_t* band, std::uint8_t* scratch, int width) {
  unweave(band, 4 * width, 4 * width, scratch);
  for (int i = 0; i < 4; ++i) unweave(scratch + 4 * i * width, 4 * width, width, band + i * width);
}

void filter_columns(const std::int16_t* band, const Component& component, std::uint8_t* HWY_RESTRICT out) {
  const hn::CappedTag<std::int16_t, kBand> d;
  const Taps& taps = *component.columns;
  const int stride = component.step * kBand;
  for (int x = 0; x < taps.size(); ++x, out += kBand) {
    const Taps::Filter filter = taps[x];
    const std::int16_t* weights = taps.weights(filter);
    const std::int16_t* in = band + component.offset * kBand + filter.first * stride;
    for (int row = 0; row < kBand; row += static_cast<int>(hn::Lanes(d))) {
      auto sum = hn::Zero(d);
#pragma GCC unroll 2
      for (int k = 0; k < filter.length; ++k) {
        sum = hn::Add(sum, hn::MulFixedPoint15(hn::LoadU(d, in + k * stride + row), hn::Set(d, weights[k])));
      }
      store_rounded<5>(d, sum, out + row);
    }
  }
}

/// Copies every `Step`th byte. It reads nothing beyond the last of them.
template <int Step>
HWY_INLINE void pick_every(const std::uint8_t* in, int count, std::uint8_t* out) {
  const hn::ScalableTag<std::uint8_t> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  int i = 0;
  if (count > lanes) {
    for (; i < count - 1; i += lanes) {
      const int at = std::min(i, count - 1 - lanes);
      hn::Vec<decltype(d)> a, b, c, e;
      if constexpr (Step == 2) hn::LoadInterleaved2(d, in + at * Step, a, b);
      if constexpr (Step == 4) hn::LoadInterleaved4(d, in + at * Step, a, b, c, e);
      hn::StoreU(a, d, out + at);
    }
    i = count - 1;
  }
  for (; i < count; ++i) out[i] = in[i * Step];
}

void pick(const std::uint8_t* in, int step, int count, std::uint8_t* out) {
  if (step == 2) return pick_every<2>(in, count, out);
  if (step == 4) return pick_every<4>(in, count, out);
  std::memcpy(out, in, count);
}

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace backporch {
namespace {

HWY_EXPORT(filter_row_to_bytes);
HWY_EXPORT(filter_row_to_words);
HWY_EXPORT(rows_to_columns);
HWY_EXPORT(columns_to_rows);
HWY_EXPORT(filter_columns);
HWY_EXPORT(pick);

using HWY_NAMESPACE::kBand;

/// Whole vectors of bytes on any processor.
constexpr int padded(int width) { return (width + 63) / 64 * 64; }

}  // namespace

Scaler::Scaler(int max_row_bytes, int max_out_width)
    : band_(kBand * padded(max_row_bytes)),
      band_scratch_(band_.size()),
      bytes_(std::max(kBand * padded(max_out_width), max_row_bytes)),
      bytes_scratch_(bytes_.size()) {}

void Scaler::scale(const SourcePlane& plane, const Taps& rows, std::span<const Component> components,
                   int first_row, int row_step) {
  if (std::ranges::all_of(components, [](const Component& c) { return c.columns->copies(); })) {
    for (int row = first_row; row < rows.size(); row += row_step)
      scale_rows_only(plane, rows, components, row);
  } else {
    for (int row = first_row; row < rows.size(); row += kBand * row_step) {
      scale_band(plane, rows, components, row, row_step);
    }
  }
}

void Scaler::scale_rows_only(const SourcePlane& plane, const Taps& rows,
                             std::span<const Component> components, int row) {
  const std::uint8_t* in = plane.data + rows[row].first * plane.stride;
  if (rows[row].length > 1) {
    HWY_DYNAMIC_DISPATCH(filter_row_to_bytes)(plane, rows, row, bytes_.data());
    in = bytes_.data();
  }
  for (const Component& c : components) {
    const std::uint8_t* first = in + c.offset + (*c.columns)[0].first * c.step;
    HWY_DYNAMIC_DISPATCH(pick)(first, c.step, c.columns->size(), c.out + row * c.out_stride);
  }
}

void Scaler::scale_band(const SourcePlane& plane, const Taps& rows, std::span<const Component> components,
                        int first_row, int row_step) {
  const int count = std::min(kBand, (rows.size() - first_row + row_step - 1) / row_step);
  const int in_width = padded(plane.row_bytes);
  for (int i = 0; i < count; ++i) {
    HWY_DYNAMIC_DISPATCH(filter_row_to_words)(plane, rows, first_row + i * row_step, &band_[i * in_width]);
  }
  HWY_DYNAMIC_DISPATCH(rows_to_columns)(band_.data(), band_scratch_.data(), in_width);
  for (const Component& c : components) {
    const int width = c.columns->size();
    HWY_DYNAMIC_DISPATCH(filter_columns)(band_.data(), c, bytes_.data());
    HWY_DYNAMIC_DISPATCH(columns_to_rows)(bytes_.data(), bytes_scratch_.data(), padded(width));
    for (int i = 0; i < count; ++i) {
      std::memcpy(c.out + (first_row + i * row_step) * c.out_stride, &bytes_[i * padded(width)], width);
    }
  }
}

}  // namespace backporch
#endif
