#include "daemon/compare/findings.hpp"
#include "dsp/maths.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace backporch {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kFormatVersion = 1;
constexpr std::array kToneNames{"red", "green", "blue", "grey"};

constexpr const char* kNoLumaDetail = "the pictures share no upright edges";
constexpr const char* kNoChromaDetail = "the pictures share no upright edges between colours";
constexpr const char* kNoChroma = "the pictures share no colour";

double brief(double value) { return rounded(value, 3); }

Json side_to_json(const PictureFindings& findings, int side) {
  Json json{{"file", findings.names[side]}};
  for (std::size_t c = 0; c < kToneNames.size(); ++c)
    json["mean"][kToneNames[c]] = brief(findings.tones[side].mean[c]);
  for (std::size_t i = 0; i < findings.edges.size(); ++i) {
    EdgeSummary summary = findings.edges[i].summary[side];
    for (double& share : summary.direction_percent) share = brief(share);
    json["edges"][kEdgeOperatorNames[i]] = {{"mean_magnitude", brief(summary.mean_magnitude)},
                                            {"edge_percent", brief(summary.edge_percent)},
                                            {"direction_percent", summary.direction_percent}};
  }
  for (std::size_t c = 0; c < kToneNames.size(); ++c)
    json["histogram"][kToneNames[c]] = findings.tones[side].histogram[c];
  return json;
}

std::string describe_psnr(double db) { return std::isinf(db) ? "identical" : fmt::format("{:.2f} dB", db); }

}  // namespace

PictureFindings examine(const ImagePair& images, const std::array<std::string, 2>& names) {
  const auto& [reference, picture, scaled] = images;
  const Area inner = inner_area(picture.width, picture.height);
  PictureFindings findings{.names = names,
                           .width = picture.width,
                           .height = picture.height,
                           .reference_scaled = scaled,
                           .tones = {tones_of(reference), tones_of(picture)},
                           .psnr_db = psnr_db(reference, picture, {0, 0, picture.width, picture.height}),
                           .inner_psnr_db = psnr_db(reference, picture, inner),
                           .registration = register_pictures(reference, picture)};
  const std::array greys{grey_of(reference), grey_of(picture)};
  for (std::size_t i = 0; i < findings.edges.size(); ++i) {
    const Edges before = find_edges(greys[0], static_cast<EdgeOperator>(i));
    const Edges after = find_edges(greys[1], static_cast<EdgeOperator>(i));
    findings.edges[i] = {{summarise_edges(before, inner), summarise_edges(after, inner)},
                         compare_edges(before, after, inner)};
  }
  return findings;
}

Json to_json(const PictureFindings& findings) {
  const auto psnr = [](double db) { return std::isinf(db) ? Json() : Json(brief(db)); };
  Json json{{"version", kFormatVersion},
            {"width", findings.width},
            {"height", findings.height},
            {"reference_scaled", findings.reference_scaled},
            {"identical", std::isinf(findings.psnr_db)},
            {"psnr_db", psnr(findings.psnr_db)},
            {"inner_psnr_db", psnr(findings.inner_psnr_db)}};
  Json unavailable = Json::object();
  const auto add = [&](const char* name, std::optional<double> value, const char* reason) {
    if (value) json[name] = brief(*value);
    if (!value) unavailable[name] = reason;
  };
  add("chroma_shift_ns", findings.registration.chroma_shift_ns, kNoChromaDetail);
  add("luma_shift_ns", findings.registration.luma_shift_ns, kNoLumaDetail);
  add("chroma_gain_db", findings.registration.chroma_gain_db, kNoChroma);
  json["unavailable"] = unavailable;
  for (std::size_t i = 0; i < findings.edges.size(); ++i) {
    const EdgeDifference& difference = findings.edges[i].difference;
    Json& entry = json["edge_difference"][kEdgeOperatorNames[i]];
    entry = {{"mean", brief(difference.mean)},
             {"rms", brief(difference.rms)},
             {"changed_percent", brief(difference.changed_percent)}};
    if (difference.direction_deg) entry["direction_deg"] = brief(*difference.direction_deg);
  }
  json["reference"] = side_to_json(findings, 0);
  json["picture"] = side_to_json(findings, 1);
  return json;
}

std::string to_table(const PictureFindings& findings) {
  std::string table = fmt::format("{:<16}{}x{}{}\n", "Size", findings.width, findings.height,
                                  findings.reference_scaled ? " (the reference was scaled to it)" : "");
  table += fmt::format("{:<16}{} (inside the blanking margins: {})\n", "PSNR",
                       describe_psnr(findings.psnr_db), describe_psnr(findings.inner_psnr_db));
  const auto add = [&](const char* name, std::optional<double> value, int places, const char* unit,
                       const char* reason) {
    table += value ? fmt::format("{:<16}{:+.{}f} {}\n", name, rounded(*value, places), places, unit)
                   : fmt::format("{:<16}not measured: {}\n", name, reason);
  };
  add("Chroma shift", findings.registration.chroma_shift_ns, 1, "ns", kNoChromaDetail);
  add("Luma shift", findings.registration.luma_shift_ns, 1, "ns", kNoLumaDetail);
  add("Chroma gain", findings.registration.chroma_gain_db, 2, "dB", kNoChroma);

  table += fmt::format("\n{:<16}{:>10}{:>10}{:>12}\n", "Mean level", "Reference", "Picture", "Change");
  for (std::size_t c = 0; c < kToneNames.size(); ++c) {
    const double before = findings.tones[0].mean[c];
    const double after = findings.tones[1].mean[c];
    table += fmt::format("  {:<14}{:>10.2f}{:>10.2f}{:>+12.2f}\n", kToneNames[c], before, after,
                         rounded(after - before, 2));
  }
  table += fmt::format("\n{:<16}{:>10}{:>10}{:>12}{:>12}\n", "Edge magnitude", "Reference", "Picture",
                       "Difference", "Changed");
  for (std::size_t i = 0; i < findings.edges.size(); ++i) {
    const auto& [summary, difference] = findings.edges[i];
    table += fmt::format("  {:<14}{:>10.2f}{:>10.2f}{:>12.2f}{:>10.2f} %\n", kEdgeOperatorNames[i],
                         summary[0].mean_magnitude, summary[1].mean_magnitude, difference.mean,
                         difference.changed_percent);
  }
  return table;
}

std::string headline(const PictureFindings& findings) {
  if (std::isinf(findings.psnr_db)) return "The pictures are identical";
  std::string text = "PSNR inside the margins " + describe_psnr(findings.inner_psnr_db);
  const Registration& found = findings.registration;
  if (found.chroma_shift_ns)
    text += fmt::format(", chroma shift {:+.0f} ns", rounded(*found.chroma_shift_ns, 0));
  if (found.chroma_gain_db)
    text += fmt::format(", chroma gain {:+.2f} dB", rounded(*found.chroma_gain_db, 2));
  return text;
}

}  // namespace backporch
