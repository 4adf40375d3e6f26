#pragma once

#include <span>
#include <string>
#include <vector>

#include "dsp/maths.hpp"

// Complex signals from hacktv or from arithmetic, and the things that happen to them on the way.
namespace backporch::test {

struct Air {
  double rate_hz;
  std::vector<Complex> iq;

  /// Silence.
  Air(double rate, double seconds);

  /// From hacktv with these options, which end with its input. The peak of an AM carrier is kHacktvPeak.
  static Air from_hacktv(const std::string& options, double rate_hz, double seconds);
  static constexpr double kHacktvPeak = 0.71;

  Air& add_tone(double hz, std::complex<double> amplitude);
  Air& add(const Air& other);

  /// White, with this power in each 5 MHz.
  Air& add_noise(double rms_in_5_mhz);

  /// The delay is rounded to whole samples; the gain's phase is that of the echo's carrier at 0 Hz.
  Air& add_echo(double delay_us, std::complex<double> gain);

  Air& shift(double hz);
  Air& mirror();

  /// Q's gain relative to I's, and its error of phase.
  Air& unbalance(double gain_db, double phase_deg);

  Air& lose(std::size_t first, std::size_t count);
};

/// The complex amplitude of one frequency in real samples, with phase from the first, through a Hann window.
std::complex<double> amplitude_at(std::span<const float> samples, double hz, double rate_hz);

/// A tone's power over that of everything else but DC.
double sinad_db(std::span<const float> samples, double hz, double rate_hz);

}  // namespace backporch::test
