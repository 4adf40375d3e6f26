#pragma once

#include "dsp/rf/carrier.hpp"

// Fitting a television channel into a sample rate.
namespace backporch {

/// Where to put the vision carrier. In a file it is 0 if the channel fits about 0. Otherwise, and on a radio,
/// whose DC spike should stay out of the picture, it is the best place that the rate allows.
double choose_offset_hz(const Standard& standard, Modulation modulation, const FmVideo& fm, double rate_hz,
                        bool radio);

/// 2 where complex samples at this rate hold a colour channel but real ones cannot hold its video, which must
/// then be encoded at twice the rate; otherwise 1.
int choose_oversampling(const Standard& standard, Modulation modulation, double rate_hz, bool colour);

}  // namespace backporch
