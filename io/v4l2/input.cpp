#include "io/v4l2/input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dsp/error.hpp"
#include "dsp/names.hpp"
#include "io/log.hpp"
#include "io/v4l2/edid.hpp"

namespace backporch::v4l2 {
namespace {

/// The commonest standard of a set, for drivers that would pick an obscure one.
v4l2_std_id commonest(v4l2_std_id standards) {
  for (const v4l2_std_id family : {V4L2_STD_PAL, V4L2_STD_NTSC, V4L2_STD_SECAM}) {
    if ((standards & family) != 0) return standards & family;
  }
  return standards;
}

}  // namespace

Input::Input(const Node& node, const std::string& name, const std::string& standard, const Raster& raster)
    : node_(node), likely_standards_(raster.lines == kRaster525.lines ? V4L2_STD_525_60 : V4L2_STD_625_50) {
  select(name);
  if (!standard.empty()) chosen_standard_ = find_standard(standard);
  if (digital()) load_missing_edid();
  v4l2_event_subscription subscription{.type = V4L2_EVENT_SOURCE_CHANGE, .id = input_.index};
  if (is_grabber()) node_.attempt(VIDIOC_SUBSCRIBE_EVENT, &subscription);
}

void Input::select(const std::string& name) {
  const auto inputs = node_.enumerate<v4l2_input>(VIDIOC_ENUMINPUT);
  unsigned current = 0;
  node_.attempt(VIDIOC_G_INPUT, &current);
  if (name.empty()) {
    if (current < inputs.size()) input_ = inputs[current];
    return;
  }

  std::vector<std::string> choices;
  const v4l2_input* found = nullptr;
  for (const v4l2_input& input : inputs) {
    const std::string label = lower_case(text_of(input.name));
    const bool exact = name == std::to_string(input.index) || label == lower_case(name);
    if (exact || (found == nullptr && label.starts_with(lower_case(name)))) found = &input;
    choices.push_back(fmt::format("{} ({})", input.index, text_of(input.name)));
  }
  if (found == nullptr) {
    throw InputError(
        fmt::format("{} has no input '{}'", node_.path(), name),
        choices.empty() ? "Leave the input out" : fmt::format("Choose one of {}", fmt::join(choices, ", ")));
  }
  input_ = *found;
  if (unsigned index = input_.index; index != current) node_.must(VIDIOC_S_INPUT, &index);
}

v4l2_std_id Input::find_standard(const std::string& name) const {
  const auto standards = node_.enumerate<v4l2_standard>(VIDIOC_ENUMSTD);
  if (!analogue() || standards.empty()) {
    throw InputError(fmt::format("This input of {} is not analogue", node_.path()),
                     "Leave the standard out, or choose another input");
  }
  std::vector<std::string> names;
  names.reserve(standards.size());
  for (const v4l2_standard& standard : standards) names.push_back(text_of(standard.name));
  return standards[find_name("standard", name, std::vector<std::string_view>(names.begin(), names.end()))].id;
}

// A bare receiver, such as the TC358743, is invisible to a computer until it has an EDID.
void Input::load_missing_edid() const {
  v4l2_edid present{.pad = input_.index};
  const int error = node_.attempt(VIDIOC_G_EDID, &present);
  if (error == 0 ? present.blocks > 0 : error != ENODATA) return;
  auto bytes = monitor_edid();
  v4l2_edid edid{.pad = input_.index, .blocks = 2, .edid = bytes.data()};
  if (node_.attempt(VIDIOC_S_EDID, &edid) == 0) log::debug("Loaded an EDID into {}", node_.path());
}

std::optional<Timing> Input::lock() const { return digital() ? lock_digital() : lock_analogue(); }

std::optional<Timing> Input::lock_analogue() const {
  v4l2_std_id current = 0;
  node_.attempt(VIDIOC_G_STD, &current);
  v4l2_std_id possible = chosen_standard_;
  if (possible == 0 && node_.attempt(VIDIOC_QUERYSTD, &possible) != 0) possible = input_.std;
  if ((possible & V4L2_STD_525_60) != 0 && (possible & V4L2_STD_625_50) != 0) possible &= likely_standards_;
  if (possible == 0) return std::nullopt;

  if (current == 0 || (current & ~possible) != 0) {
    current = commonest(possible);
    node_.must(VIDIOC_S_STD, &current);
  }
  if (!has_signal()) return std::nullopt;
  const Raster& raster = (current & V4L2_STD_525_60) != 0 ? kRaster525 : kRaster625;
  return Timing{.width = kPictureWidth,
                .height = raster.picture_height,
                .interlaced = true,
                .bottom_field_first = raster.lines == kRaster525.lines,
                .frame_s = 1 / raster.frame_rate_hz().value(),
                .picture_aspect = 4.0 / 3};
}

std::optional<Timing> Input::lock_digital() const {
  v4l2_dv_timings timings{};
  const int error = node_.attempt(VIDIOC_QUERY_DV_TIMINGS, &timings);
  if (error == ERANGE) {
    throw DeviceError(fmt::format("The video mode sent to {} is not one that it supports", node_.path()),
                      "Set the source to 1280x720");
  }
  if (error == ENOTTY || error == ENODATA) {
    node_.must(VIDIOC_G_DV_TIMINGS, &timings);
  } else if (error != 0) {
    return std::nullopt;
  } else {
    node_.must(VIDIOC_S_DV_TIMINGS, &timings);
  }

  const v4l2_bt_timings& bt = timings.bt;
  Timing timing{.width = static_cast<int>(bt.width),
                .height = static_cast<int>(bt.height),
                .interlaced = bt.interlaced != 0};
  if (bt.pixelclock > 0) {
    timing.frame_s = static_cast<double>(V4L2_DV_BT_FRAME_WIDTH(&bt)) * V4L2_DV_BT_FRAME_HEIGHT(&bt) /
                     static_cast<double>(bt.pixelclock);
  }
  if ((bt.flags & V4L2_DV_FL_HAS_PICTURE_ASPECT) != 0 && bt.picture_aspect.denominator > 0) {
    timing.picture_aspect = static_cast<double>(bt.picture_aspect.numerator) / bt.picture_aspect.denominator;
  }
  return timing;
}

bool Input::has_signal() const {
  v4l2_input now{.index = input_.index};
  return !is_grabber() || node_.attempt(VIDIOC_ENUMINPUT, &now) != 0 ||
         (now.status & (V4L2_IN_ST_NO_POWER | V4L2_IN_ST_NO_SIGNAL)) == 0;
}

bool Input::changed() const {
  bool change = false;
  for (v4l2_event event{}; node_.attempt(VIDIOC_DQEVENT, &event) == 0;) {
    change |= event.type == V4L2_EVENT_SOURCE_CHANGE;
  }
  return change;
}

}  // namespace backporch::v4l2
