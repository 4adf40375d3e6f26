#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "daemon/measure/formats.hpp"

namespace backporch {

/// The bench measured on its own, to be subtracted when a device is put into it.
struct ReferenceRun {
  const Standard* standard = nullptr;
  std::vector<Measurement> measurements;

  /// Throws InputError if the report is of a system with other test lines or another subcarrier.
  void subtract_from(Report& report) const;
};

/// The text of a reference file, which is JSON with a format and a version.
std::string to_reference(const Report& report, const ReportContext& context = {});

/// Each throws an InputError that names the file.
ReferenceRun parse_reference_run(std::string_view text, const std::string& origin);
ReferenceRun load_reference_run(const std::filesystem::path& path);

}  // namespace backporch
