#include "dsp/standard/raster.hpp"

namespace backporch {

SyncPulse Raster::pulse_at(LineNumber line, bool mid_line) const {
  // A field is `lines` half-lines long, so one pattern counted from its first equalising pulse serves both.
  const int half_line = 2 * (line.value() - first_broad_line) + (mid_line ? 1 : 0);
  switch ((half_line + pulses_per_group + lines) % lines / pulses_per_group) {
    case 0:
    case 2:
      return SyncPulse::equalising;
    case 1:
      return SyncPulse::broad;
    default:
      return mid_line ? SyncPulse::none : SyncPulse::line;
  }
}

std::optional<int> Raster::row_of(LineNumber line) const {
  for (const int field : {0, 1}) {
    const int row = 2 * (line.value() - first_row_line[field]) + field;
    if (row >= 0 && row < picture_height) return row;
  }
  return std::nullopt;
}

}  // namespace backporch
