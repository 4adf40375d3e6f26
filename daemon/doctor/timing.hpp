#pragma once

#include <cstdint>

#include "dsp/standard/standard.hpp"

namespace backporch {

/// Processor seconds for each second of signal. Each direction runs on one thread, so 1 is its ceiling.
struct LinkLoad {
  /// What is left is for the radio's driver, the source, the display and the scheduler's delays.
  static constexpr double kMostOfCore = 0.7;

  double encoder = 0;
  double modulator = 0;    ///< With packing into 16 bits.
  double demodulator = 0;  ///< With unpacking.
  double decoder = 0;      ///< With sync separation.

  double tx() const { return encoder + modulator; }
  double rx() const { return demodulator + decoder; }
  bool sustains_tx() const { return tx() <= kMostOfCore; }
  bool sustains_rx() const { return rx() <= kMostOfCore; }
  bool sustains_both(int cores) const {
    return sustains_tx() && sustains_rx() && tx() + rx() <= kMostOfCore * cores;
  }
};

/// Sends colour bars and sound through the whole link for a few fields, timing each stage by this thread's
/// processor clock. Throws InputError if the rate cannot carry the system, and NoSignalError unless the bars
/// come back in colour.
LinkLoad time_link(const Standard& standard, Modulation modulation, double rate_hz);

/// Those that this process may run on.
int usable_cores();

}  // namespace backporch
