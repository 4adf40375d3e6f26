#include "io/screen/screen.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cstdio>
#include <optional>
#include <thread>

#include "dsp/error.hpp"
#include "io/screen/desktop.hpp"

extern "C" {
#include <libavutil/pixfmt.h>
}

namespace backporch {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr std::chrono::seconds kLayoutCheck{1};

struct Request {
  std::string display;
  std::optional<Area> region;
};

std::optional<Area> parse_region(const std::string& text) {
  Area area;
  int used = 0;
  // Each %n that is reached notes how much has been read, so that a partial position is noticed.
  const int fields = std::sscanf(text.c_str(), "%5dx%5d%n+%5d+%5d%n", &area.width, &area.height, &used,
                                 &area.left, &area.top, &used);
  const bool valid = fields >= 2 && static_cast<std::size_t>(used) == text.size() && area.width > 0 &&
                     area.height > 0 && area.left >= 0 && area.top >= 0;
  return valid ? std::optional(area) : std::nullopt;
}

Request parse_request(const std::string& text) {
  if (const std::optional<Area> region = parse_region(text)) return {.region = region};
  const std::size_t comma = text.find(',');
  Request request{.display = text.substr(0, comma)};
  if (comma != std::string::npos) request.region = parse_region(text.substr(comma + 1));
  const bool named = request.display.empty() || request.display.find(':') != std::string::npos;
  const bool numbered = !named && request.display.find_first_not_of("0123456789.") == std::string::npos;
  if (numbered) request.display.insert(0, ":");
  if (!(named || numbered) || (comma != std::string::npos && !request.region)) {
    throw InputError(fmt::format("Cannot read screen:{}", text),
                     "Write screen:, screen::1 for a display, or screen:800x600+0+0 for a region");
  }
  return request;
}

class Screen : public PictureSource {
 public:
  Screen(const Request& request, const Raster& raster)
      : desktop_(request.display),
        region_(request.region),
        period_(std::chrono::duration_cast<Clock::duration>(Seconds(1 / raster.field_rate_hz()))) {
    const Area whole = desktop_.whole();
    if (region_ && (region_->right() > whole.width || region_->bottom() > whole.height)) {
      throw InputError("The region of screen: is not all on the desktop",
                       fmt::format("Keep it within {}x{}", whole.width, whole.height));
    }
  }

  Pace pace() const override { return Pace::live; }

  ReadStatus read(VideoFrame& frame) override {
    std::this_thread::sleep_until(due_);
    const Clock::time_point now = Clock::now();
    due_ = (now - due_ < period_ ? due_ : now) + period_;
    if (now >= layout_due_) {
      area_ = region_ ? *region_ : desktop_.primary_monitor();
      layout_due_ = now + kLayoutCheck;
    }

    const std::span<const std::uint8_t> pixels = desktop_.grab(area_);
    if (pixels.empty()) {
      layout_due_ = now;
      return ReadStatus::waiting;
    }
    frame = {.planes = {pixels.data()},
             .strides = {area_.width * Desktop::kPixelBytes},
             .width = area_.width,
             .height = area_.height,
             .pixel_format = AV_PIX_FMT_BGR0,
             .full_range = true,
             .pixel_aspect = 1,
             .time_s = Seconds(now.time_since_epoch()).count(),
             .duration_s = Seconds(period_).count()};
    return ReadStatus::ok;
  }

 private:
  Desktop desktop_;
  std::optional<Area> region_;
  Clock::duration period_;
  Area area_;
  Clock::time_point due_;
  Clock::time_point layout_due_;
};

}  // namespace

std::unique_ptr<PictureSource> open_screen(const std::string& display, const Raster& raster) {
  return std::make_unique<Screen>(parse_request(display), raster);
}

}  // namespace backporch
