#include "daemon/measure/reference.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "dsp/error.hpp"
#include "io/text_file.hpp"

namespace backporch {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view kReferenceFormat = "backporch-reference";
constexpr int kReferenceVersion = 1;
constexpr std::size_t kMaxReferenceBytes = 256 << 10;
constexpr int kMaxReferenceDepth = 8;
constexpr const char* kStoreAgain = "Store one with measure --save-reference";

Measurement stored_measurement(const Quantity& quantity, const Json& entry) {
  Measurement measurement{&quantity, entry.at("value").get<double>(), entry.at("uncertainty").get<double>()};
  for (const Json& part : entry.value("parts", Json::array())) {
    measurement.parts.push_back(part.is_null() ? std::numeric_limits<double>::quiet_NaN()
                                               : part.get<double>());
  }
  return measurement;
}

ReferenceRun stored_run(const Json& document) {
  if (!document.is_object() || document.value("format", "") != kReferenceFormat) {
    throw InputError("It is not a reference run", kStoreAgain);
  }
  if (document.at("version") != kReferenceVersion) {
    throw InputError(fmt::format("It is not of version {}", kReferenceVersion),
                     "Store it again, or use a newer Backporch");
  }
  ReferenceRun run{&find_standard(document.at("system").get<std::string>())};
  for (const Quantity& quantity : quantities()) {
    const Json& measurements = document.at("measurements");
    const auto entry = measurements.find(std::string(quantity.name));
    if (entry != measurements.end()) run.measurements.push_back(stored_measurement(quantity, *entry));
  }
  if (run.measurements.empty()) throw InputError("It holds no measurements", kStoreAgain);
  return run;
}

}  // namespace

std::string to_reference(const Report& report, const ReportContext& context) {
  Json measurements = Json::object();
  for (const Measurement& measurement : report.measurements) {
    Json& entry = measurements[std::string(measurement.quantity->name)];
    entry = {{"value", measurement.value}, {"uncertainty", measurement.uncertainty}};
    if (!measurement.parts.empty()) entry["parts"] = measurement.parts;
  }
  const Json document{{"format", kReferenceFormat},
                      {"version", kReferenceVersion},
                      {"system", report.standard->name},
                      {"signal", context.signal},
                      {"time", context.time},
                      {"fields", report.fields},
                      {"measurements", std::move(measurements)}};
  return document.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
}

ReferenceRun parse_reference_run(std::string_view text, const std::string& origin) {
  const auto bound_depth = [](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    if (depth > kMaxReferenceDepth)
      throw InputError("It is nested too deeply for a reference run", kStoreAgain);
    return true;
  };
  try {
    return stored_run(Json::parse(text, bound_depth));
  } catch (const Json::exception& error) {
    const std::string_view what = error.what();
    throw InputError(
        fmt::format("{} is not a whole reference run: {}", origin, what.substr(what.find(' ') + 1)),
        kStoreAgain);
  } catch (const InputError& error) {
    throw InputError(origin, error);
  }
}

ReferenceRun load_reference_run(const std::filesystem::path& path) {
  return parse_reference_run(read_text_file(path, kMaxReferenceBytes), path.string());
}

void ReferenceRun::subtract_from(Report& report) const {
  if (report.standard->raster.lines != standard->raster.lines ||
      report.standard->subcarrier_hz() != standard->subcarrier_hz()) {
    throw InputError(fmt::format("The reference run is of {}, but the signal is {}", standard->name,
                                 report.standard->name),
                     "Store a reference run on the same system");
  }
  subtract_reference(report, measurements);
}

}  // namespace backporch
