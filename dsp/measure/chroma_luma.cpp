#include "dsp/measure/chroma_luma.hpp"

#include <fmt/core.h>

#include "dsp/error.hpp"
#include "dsp/maths.hpp"

namespace backporch {

ChromaLumaInequality solve_scope_reading(const ScopeReading& reading, double duration_us) {
  if (!(reading.ymax > 0)) {
    throw InputError("Ymax is not above the base line", "Give the height of the top of the pulse");
  }
  const double y1 = reading.y1 / reading.ymax;
  const double y2 = reading.y2 / reading.ymax;
  if (y1 * y2 > 0) {
    throw InputError("Y1 and Y2 have the same sign, but the base has at most one peak each way",
                     "Give upward as positive and downward as negative, and 0 for a peak that is not there");
  }
  const double chroma = 1 - (y1 + y2 + y1 * y2);
  const double luma = 1 + (y1 + y2 - y1 * y2);
  const double cosine = 1 + 8 * y1 * y2 / (chroma * luma);
  if (!(chroma > 0 && luma > 0 && cosine >= -1 && std::abs(y1) <= 1 && std::abs(y2) <= 1)) {
    throw InputError(fmt::format("No pulse has peaks of {:g} and {:g} under a top of {:g}", reading.y1,
                                 reading.y2, reading.ymax),
                     "Give all three in the same unit, measured from blanking level");
  }
  const double delay_ns = 1e3 * duration_us / kPi * std::acos(cosine);
  return {to_db(chroma / luma), y1 < y2 && delay_ns > 0 ? -delay_ns : delay_ns};
}

ScopeReading predict_scope_reading(const ChromaLumaInequality& inequality, double duration_us) {
  // Each envelope is a constant and a cosine, and so are their sum and their difference.
  const double gain = from_db(inequality.gain_db);
  const auto chroma = std::polar(gain, kPi * inequality.delay_ns / (1e3 * duration_us));
  const double up = (1 - gain + std::abs(1.0 - chroma)) / 4;
  const double down = (1 - gain - std::abs(1.0 - chroma)) / 4;
  const double top = (1 + gain + std::abs(1.0 + chroma)) / 4;
  const bool up_first = inequality.delay_ns == 0 ? gain < 1 : inequality.delay_ns > 0;
  return up_first ? ScopeReading{up, down, top} : ScopeReading{down, up, top};
}

}  // namespace backporch
