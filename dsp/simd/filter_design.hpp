#pragma once

#include <complex>
#include <functional>
#include <span>
#include <vector>

// Linear-phase filters, designed at set-up. Frequencies are fractions of the sample rate.
namespace backporch {

/// The odd length at which a Kaiser window gives this transition width and stop-band attenuation.
std::size_t kaiser_length(double transition, double attenuation_db);

/// A Kaiser-windowed low-pass with unit gain at DC and half that at `cutoff`.
std::vector<float> design_low_pass(std::size_t length, double cutoff, double attenuation_db);

/// What a filter should do at one frequency. A weight of 0 leaves the frequency free.
struct Wanted {
  std::complex<double> gain;
  double weight = 1;
};

/// The taps of odd `length` nearest, in weighted least squares, to `wanted` over -0.5 to 0.5. Phase is
/// relative to the centre tap. A real `wanted` gives even real parts and odd imaginary parts; one that is
/// conjugate-symmetric about DC gives real taps.
std::vector<std::complex<float>> design_least_squares(std::size_t length,
                                                      const std::function<Wanted(double)>& wanted);

std::vector<float> real_parts(std::span<const std::complex<float>> taps);

/// The gain at one frequency, with phase relative to the centre tap.
std::complex<double> frequency_response(std::span<const float> taps, double frequency);

}  // namespace backporch
