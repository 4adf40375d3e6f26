#pragma once

#include "daemon/compare/findings.hpp"

namespace backporch {

/// The reference, the picture and their difference side by side: in colour, as histograms, in grey, and as
/// the magnitude and direction of the edges that `method` finds.
RgbImage draw_sheet(const ImagePair& images, const PictureFindings& findings, EdgeOperator method);

}  // namespace backporch
