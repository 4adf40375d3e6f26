#pragma once

namespace backporch {

/// How the decoder parts luma from chroma: along the line, across lines, or across frames as well.
enum class Comb { notch, two_d, three_d };

}  // namespace backporch
