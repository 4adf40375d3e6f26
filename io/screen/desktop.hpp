#pragma once

#include <xcb/xcb.h>

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "dsp/picture/geometry.hpp"

namespace backporch {

/// A connection to an X server, for reading its screen. Throws Error.
class Desktop {
 public:
  static constexpr int kPixelBytes = 4;

  /// Empty for $DISPLAY.
  explicit Desktop(const std::string& display);

  Area whole() const;
  Area primary_monitor() const;

  /// Blue, green, red and a spare byte for each pixel, with the pointer drawn in, until the next call. Empty
  /// if the area is no longer on the screen.
  std::span<const std::uint8_t> grab(const Area& area);

 private:
  struct Release {
    void operator()(xcb_connection_t* connection) const;
    void operator()(std::uint8_t* shared) const;
  };

  void check_connection() const;
  bool has_extension(xcb_extension_t& extension) const;
  void share_memory(std::size_t bytes);
  std::span<std::uint8_t> fetch(const Area& area);
  void draw_pointer(const Area& area, std::span<std::uint8_t> pixels) const;

  std::string name_;
  std::unique_ptr<xcb_connection_t, Release> connection_;
  xcb_window_t root_ = 0;
  bool has_monitors_ = false;
  bool has_pointer_ = false;
  bool can_share_ = false;

  std::unique_ptr<std::uint8_t, Release> shared_;
  std::size_t shared_bytes_ = 0;
  std::uint32_t segment_ = 0;
  std::vector<std::uint8_t> copied_;
};

}  // namespace backporch
