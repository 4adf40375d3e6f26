#include "daemon/tdm/summaries.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace backporch::tdm {
namespace {

using Json = nlohmann::ordered_json;

std::string count_of(std::uint64_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

}  // namespace

std::string describe(const SendStatus& status) {
  std::string text = fmt::format("{:.1f} s", status.seconds);
  if (status.pictures > 0) text += ", " + count_of(status.pictures, "picture");
  if (status.underruns > 0) text += ", " + count_of(status.underruns, "underrun");
  return text;
}

std::string describe(const ReceiveStatus& status) {
  const LinkStatus& link = status.link;
  std::string text = fmt::format("{:.1f} s", status.seconds);
  if (!link.profile) return text + ", searching";
  text += fmt::format(", {}", to_string(*link.profile));
  if (link.line_rate > 0) text += fmt::format(" at {} kbit/s", link.line_rate / 1000);
  text += link.locked ? ", locked" : ", lock lost";
  if (link.profile != Profile::test) text += ", " + count_of(status.pictures, "picture");
  text += fmt::format(", {}, {} in {} bits ({:.1e})", count_of(link.counts.slips, "slip"),
                      count_of(link.counts.bit_errors, "error"), link.counts.bits_checked,
                      link.counts.bit_error_rate());
  if (status.overruns > 0) text += ", " + count_of(status.overruns, "overrun");
  return text;
}

Json summary(const SendStatus& status, const TdmSendSettings& settings) {
  return {{"profile", to_string(settings.profile())},
          {"line_rate", settings.line_rate()},
          {"seconds", status.seconds},
          {"pictures", status.pictures},
          {"underruns", status.underruns}};
}

Json summary(const ReceiveStatus& status) {
  const LinkStatus& link = status.link;
  const Counts& counts = link.counts;
  return {{"profile", link.profile ? Json(to_string(*link.profile)) : Json()},
          {"line_rate", link.line_rate > 0 ? Json(link.line_rate) : Json()},
          {"locked", link.locked},
          {"seconds", status.seconds},
          {"pictures", status.pictures},
          {"slips", counts.slips},
          {"lock_losses", counts.lock_losses},
          {"bit_error_rate", counts.bits_checked > 0 ? Json(counts.bit_error_rate()) : Json()},
          {"bit_errors", counts.bit_errors},
          {"bits_checked", counts.bits_checked},
          {"concealed_words", counts.concealed_words},
          {"damaged_frames", counts.damaged_frames},
          {"data_bytes", status.data_bytes},
          {"carrier_offset_hz", status.carrier_offset_hz ? Json(*status.carrier_offset_hz) : Json()},
          {"overruns", status.overruns},
          {"dropped_pictures", status.dropped_pictures}};
}

}  // namespace backporch::tdm
