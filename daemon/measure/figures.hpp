#pragma once

#include <string>

#include "dsp/measure/report.hpp"

// The plots of the HTML report, as <figure> elements. Those with nothing to show are left out.
namespace backporch {

std::string measurement_figures(const Report& report);

/// The waveform of each line that holds a test element.
std::string line_figures(const Report& report);

}  // namespace backporch
