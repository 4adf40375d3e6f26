#pragma once

#include <complex>

#include "dsp/standard/raster.hpp"

namespace backporch {

/// The gain of FM video's pre-emphasis: CCIR 405 (ITU-R F.405-1).
inline std::complex<double> video_emphasis(const Raster& raster, double hz) {
  const auto [loss_db, zero_hz, pole_hz] =
      raster.lines == 625 ? std::array{11.0, 313.0e3, 1.565e6} : std::array{10.0, 187.1e3, 875.0e3};
  return from_db(-loss_db) * std::complex(1.0, hz / zero_hz) / std::complex(1.0, hz / pole_hz);
}

}  // namespace backporch
