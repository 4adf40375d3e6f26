#pragma once

#include <optional>
#include <vector>

#include "dsp/error.hpp"
#include "dsp/standard/standard.hpp"

namespace backporch {

/// FM video, for which no one standard holds.
struct FmVideo {
  double deviation_hz = 4e6;  ///< Peak to peak for each volt, where the emphasis is 0 dB.
  bool emphasis = true;       ///< CCIR 405.
  /// Sound subcarriers. Unset: the system's own sound offset. Empty: no sound.
  std::optional<std::vector<double>> subcarriers_hz;

  bool operator==(const FmVideo&) const = default;
};

inline void check_deviation(const FmVideo& fm) {
  if (!(fm.deviation_hz > 0)) throw InputError("FM video needs a deviation above 0", "Try 4M");
}

/// How a television signal lies in a stream of complex samples.
struct Carrier {
  Modulation modulation = Modulation::vsb;
  double offset_hz = 0;   ///< The vision carrier, from the centre of the samples.
  bool mirrored = false;  ///< The spectrum is reversed, as when I and Q are swapped.
  FmVideo fm;

  /// The offset once any mirroring is undone.
  double upright_offset_hz() const { return mirrored ? -offset_hz : offset_hz; }
};

/// How far a modulated sound carrier reaches to each side.
inline constexpr double kSoundHalfWidthHz = 60e3;

/// The video level at which FM is at its carrier frequency.
constexpr double fm_carrier_v(const Levels& levels) { return (levels.sync_v + levels.white_v) / 2; }

/// Whose deviation and emphasis the sound has. Subcarriers on FM video are FM whatever the system.
inline const RfSystem& sound_system(const Standard& standard, Modulation modulation) {
  return modulation == Modulation::fm && standard.rf.sound_deviation_hz == 0 ? find_standard("pal-b").rf
                                                                             : standard.rf;
}

}  // namespace backporch
