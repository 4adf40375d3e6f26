#pragma once

#include <optional>

#include "dsp/standard/raster.hpp"
#include "io/v4l2/node.hpp"

namespace backporch::v4l2 {

/// The signal at a grabber's socket, which fixes the size and rate of what it captures.
struct Timing {
  int width = 0;
  int height = 0;  ///< Of both fields.
  bool interlaced = false;
  bool bottom_field_first = false;
  double frame_s = 0;
  double picture_aspect = 0;  ///< 0 when pixels are square, or it is not known.
};

/// The selected input of a capture device: a camera, an analogue socket or an HDMI one. Throws Error.
class Input {
 public:
  /// `name` and `standard` may be empty. A grabber that cannot detect its standard is set to suit `raster`.
  Input(const Node& node, const std::string& name, const std::string& standard, const Raster& raster);

  bool is_grabber() const { return analogue() || digital(); }

  /// Sets a grabber that is not streaming to the signal that it sees; empty while it sees none.
  std::optional<Timing> lock() const;

  bool has_signal() const;

  /// Takes the device's pending events, and says whether one was a change of signal.
  bool changed() const;

 private:
  bool analogue() const { return (input_.capabilities & V4L2_IN_CAP_STD) != 0; }
  bool digital() const { return (input_.capabilities & V4L2_IN_CAP_DV_TIMINGS) != 0; }
  void select(const std::string& name);
  v4l2_std_id find_standard(const std::string& name) const;
  void load_missing_edid() const;
  std::optional<Timing> lock_analogue() const;
  std::optional<Timing> lock_digital() const;

  const Node& node_;
  v4l2_input input_{};
  v4l2_std_id chosen_standard_ = 0;
  v4l2_std_id likely_standards_;
};

}  // namespace backporch::v4l2
