#pragma once

#include <cstdint>
#include <span>

#include "dsp/maths.hpp"
#include "dsp/simd/aligned.hpp"

namespace backporch {

/// A complex carrier whose phase is a 64-bit fraction of a cycle, so that it never drifts. It rotates a short
/// table by the exact phase at fixed places in the stream: spurs are below -130 dBc, and the result does not
/// depend on where blocks are cut.
class Oscillator {
 public:
  /// In cycles for each sample, of either sign.
  explicit Oscillator(double frequency);

  /// Keeps the phase. It refills the table, so it suits a loop that steers every few thousand samples.
  void set_frequency(double frequency);

  /// out = in · e^(jφ); they may be the same.
  void mix(std::span<const Complex> in, std::span<Complex> out);

 private:
  static constexpr std::size_t kTable = 256;

  AlignedVector<Complex> table_;
  std::uint64_t step_ = 0;
  std::uint64_t phase_ = 0;      ///< At the table's first entry.
  std::complex<double> turn_;    ///< The same, as a phasor.
  std::complex<double> stride_;  ///< From one table's turn to the next's.
  int strides_ = 0;              ///< Since the turn was last taken from the phase.
  std::size_t used_ = 0;         ///< Entries spent since then.
};

}  // namespace backporch
