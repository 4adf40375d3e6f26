#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/measure/reference.hpp"
#include "daemon/measure/rows.hpp"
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

Json describe(const ReportRow& row) {
  const int decimals = row.quantity->decimals + 3;  // Further digits are noise.
  Json entry{{"value", rounded(row.measurement->value, decimals)},
             {"uncertainty", rounded(row.measurement->uncertainty, decimals)},
             {"unit", row.quantity->unit.symbol},
             {"label", row.quantity->label}};
  if (row.measurement->relative) entry["relative"] = true;
  if (row.limit && row.limit->min) entry["min"] = *row.limit->min;
  if (row.limit && row.limit->max) entry["max"] = *row.limit->max;
  if (row.limit) entry["verdict"] = to_string(row.verdict);
  return entry;
}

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

Json to_json(const Report& report, const ReportContext& context) {
  Json measurements = Json::object(), unavailable = Json::object(), failed = Json::array(),
       elements = Json::array();
  for (const ReportRow& row : rows_of(report, context.limits)) {
    const std::string name(row.quantity->name);
    if (row.measurement) {
      measurements[name] = describe(row);
    } else {
      unavailable[name] = row.reason;
    }
    if (row.verdict == Verdict::fail) failed.push_back(name);
  }
  for (const Sighting& sighting : report.elements) {
    elements.push_back({{"element", sighting.element},
                        {"line", sighting.line > 0 ? Json(sighting.line) : Json()},
                        {"time_us", rounded(sighting.time_us, 2)}});
  }
  Json document{{"system", report.standard ? Json(report.standard->name) : Json()},
                {"fields", report.fields},
                {"calibrated", report.calibrated},
                {"coverage", 0.95}};
  if (!context.signal.empty()) document["signal"] = context.signal;
  if (!context.time.empty()) document["time"] = context.time;
  if (!context.reference.empty()) document["reference"] = context.reference;
  if (!context.limits.limits.empty()) {
    const Verdict verdict = context.limits.judge(report);
    document["limits"] = context.limits.name;
    document["verdict"] = verdict == Verdict::none ? Json() : Json(to_string(verdict));
    document["failed"] = std::move(failed);
  }
  document["measurements"] = std::move(measurements);
  document["unavailable"] = std::move(unavailable);
  document["elements"] = std::move(elements);
  return document;
}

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
