#pragma once

#include <array>
#include <compare>
#include <optional>

#include "dsp/maths.hpp"

namespace backporch {

/// A line's number within the frame, from 1, as ITU-R BT.470 counts.
class LineNumber {
 public:
  constexpr LineNumber() = default;
  constexpr explicit LineNumber(int number) : number_(number) {}
  constexpr int value() const { return number_; }
  friend constexpr auto operator<=>(LineNumber, LineNumber) = default;

 private:
  int number_ = 1;
};

/// The first field carries the even picture rows, counted from 0 at the top, in both line standards.
enum class Field { first, second };

enum class SyncPulse { none, line, equalising, broad };

inline constexpr double kPixelRateHz = 13.5e6;  ///< ITU-R BT.601-5 table 2.
inline constexpr int kPictureWidth = 720;       ///< ITU-R BT.601-5 table 2.

/// A line standard. Times run from 0H, widths are at half amplitude and rises from 10 to 90 %.
struct Raster {
  int lines;
  Ratio line_rate_hz;
  double sync_us;
  double equalising_us;
  double broad_us;
  double front_porch_us;
  double blanking_end_us;
  double sync_rise_us;
  double blanking_rise_us;
  int pulses_per_group;               ///< Equalising, broad and equalising again, half a line apart.
  int first_broad_line;               ///< Where the first field's broad pulses start.
  int pixels_per_line;                ///< At 13.5 MHz, blanking included.
  int first_pixel;                    ///< Samples from 0H to the first of the 720.
  int picture_height;                 ///< Rows in both fields together.
  std::array<int, 2> first_row_line;  ///< The line that carries each field's top row.

  constexpr double line_us() const { return 1e6 / line_rate_hz.value(); }
  constexpr Ratio frame_rate_hz() const { return {line_rate_hz.num, line_rate_hz.den * lines}; }
  constexpr double field_rate_hz() const { return 2 * frame_rate_hz().value(); }

  constexpr LineNumber next(LineNumber line) const { return LineNumber(line.value() % lines + 1); }

  /// The line that the two fields share counts as the first's.
  constexpr Field field_of(LineNumber line) const {
    return line.value() <= (lines + 1) / 2 ? Field::first : Field::second;
  }

  /// The pulse that starts at 0H, or half a line later.
  SyncPulse pulse_at(LineNumber line, bool mid_line) const;

  /// The picture row that a line carries; empty in field blanking.
  std::optional<int> row_of(LineNumber line) const;
};

/// ITU-R BT.470-6 tables 1-1 and 1-2; BT.601-5 table 2.
inline constexpr Raster kRaster625{.lines = 625,
                                   .line_rate_hz = {15625, 1},
                                   .sync_us = 4.7,
                                   .equalising_us = 2.35,
                                   .broad_us = 27.3,
                                   .front_porch_us = 1.5,
                                   .blanking_end_us = 10.5,
                                   .sync_rise_us = 0.25,
                                   .blanking_rise_us = 0.3,
                                   .pulses_per_group = 5,
                                   .first_broad_line = 1,
                                   .pixels_per_line = 864,
                                   .first_pixel = 132,
                                   .picture_height = 576,
                                   .first_row_line = {23, 336}};

/// SMPTE 170M-2004 tables 2 and 3; ITU-R BT.601-5 table 2.
inline constexpr Raster kRaster525{.lines = 525,
                                   .line_rate_hz = {4'500'000, 286},
                                   .sync_us = 4.7,
                                   .equalising_us = 2.3,
                                   .broad_us = 27.1,
                                   .front_porch_us = 1.5,
                                   .blanking_end_us = 9.2,
                                   .sync_rise_us = 0.14,
                                   .blanking_rise_us = 0.14,
                                   .pulses_per_group = 6,
                                   .first_broad_line = 4,
                                   .pixels_per_line = 858,
                                   .first_pixel = 122,
                                   .picture_height = 480,
                                   .first_row_line = {23, 286}};

}  // namespace backporch
