// Limits files and stored reference runs.
// Sources: config/limits.cpp config/document.cpp config/units.cpp io/text_file.cpp dsp/names.cpp
// Sources: daemon/measure/reference.cpp dsp/standard/standard.cpp
// Sources: dsp/measure/quantities.cpp dsp/measure/report.cpp dsp/measure/estimate.cpp
// Libraries: tomlplusplus

#include "daemon/measure/reference.hpp"
#include "io/text_file.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace backporch {

void fuzz(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  if (text.starts_with('{')) {
    const ReferenceRun run = parse_reference_run(text, "reference");
    Report report{.standard = run.standard, .measurements = run.measurements};
    parse_reference_run(to_reference(report), "reference").subtract_from(report);
    return require(report.measurements.size() + report.unavailable.size() == run.measurements.size());
  }
  for (const Limit& limit : parse_limits(text, "limits").limits) {
    require(!limit.describe().empty() && !(limit.min && limit.max && *limit.min > *limit.max));
  }
}

}  // namespace backporch
