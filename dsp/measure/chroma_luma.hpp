#pragma once

namespace backporch {

/// Chroma relative to luma, from the modulated sine-squared pulse (ITU-T J.63, element F).
struct ChromaLumaInequality {
  double gain_db = 0;   ///< Positive when chroma is larger.
  double delay_ns = 0;  ///< Positive when chroma is late.
};

/// What an oscilloscope shows of that pulse, upward positive and in any one unit.
struct ScopeReading {
  double y1 = 0;    ///< The first peak of the base.
  double y2 = 0;    ///< The second, of the other sign; 0 if the base only bows.
  double ymax = 1;  ///< The top.
};

/// Rosman's solution, for a pulse of this half-amplitude duration. Throws InputError for readings that no
/// pulse can give.
ChromaLumaInequality solve_scope_reading(const ScopeReading& reading, double duration_us);

/// The converse, where 1 is the top of a perfect pulse.
ScopeReading predict_scope_reading(const ChromaLumaInequality& inequality, double duration_us);

}  // namespace backporch
