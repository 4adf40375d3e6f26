#pragma once

#include <complex>

// SECAM's colour coding (ITU-R BT.470-6 table 2).
namespace backporch::secam {

inline constexpr double kRedRestHz = 4'406'250;
inline constexpr double kBlueRestHz = 4'250'000;

/// For R−Y and B−Y, with white as 1.
inline constexpr double kHzPerRedDifference = -1.902 * 280e3;
inline constexpr double kHzPerBlueDifference = 1.505 * 230e3;

/// The subcarrier is clipped to these.
inline constexpr double kLowestHz = 3.9e6;
inline constexpr double kHighestHz = 4.75625e6;

inline constexpr double kBellHz = 4.286e6;
inline constexpr double kEmphasisHz = 85e3;

/// The pre-emphasis of a colour difference.
inline std::complex<double> emphasis(double hz) {
  return std::complex(1.0, hz / kEmphasisHz) / std::complex(1.0, hz / (3 * kEmphasisHz));
}

/// The transmitter's bell filter, where `detuning` is f / kBellHz − kBellHz / f.
inline std::complex<double> bell(double detuning) {
  return std::complex(1.0, 16 * detuning) / std::complex(1.0, 1.26 * detuning);
}

}  // namespace backporch::secam
