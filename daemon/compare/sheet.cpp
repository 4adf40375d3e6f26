#include "daemon/compare/sheet.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <functional>

#include "io/text/font.hpp"

namespace backporch {
namespace {

constexpr Rgb kPaper{24, 28, 35};
constexpr Rgb kLettering{225, 228, 232};
constexpr std::array<Rgb, 4> kToneInks{{{240, 80, 70}, {80, 205, 100}, {90, 140, 255}, {215, 215, 215}}};

constexpr int kGutter = 16;
constexpr int kLabelHeight = 36;
constexpr int kTitleHeight = 64;
constexpr int kPlotHeight = 220;
constexpr int kLargestPanel = 800;
constexpr int kLeastPanelWidth = 480;

constexpr float kDifferenceGain = 4;
constexpr float kEdgeGain = 2;

constexpr std::array kOperatorTitles{"Prewitt", "Sobel", "Roberts", "Canny", "Laplacian of Gaussian"};

std::uint8_t to_byte(double level) {
  return static_cast<std::uint8_t>(std::lrint(std::clamp(level, 0.0, 255.0)));
}
Rgb shade(double level) { return {to_byte(level), to_byte(level), to_byte(level)}; }

/// Red for rightward, and on round the colour wheel.
Rgb hue(double angle_deg, double brightness) {
  const auto primary = [&](double at_deg) {
    return to_byte(std::min(brightness, 255.0) *
                   std::clamp(0.5 + std::cos(radians(angle_deg - at_deg)), 0.0, 1.0));
  };
  return {primary(0), primary(120), primary(240)};
}

/// Three columns of labelled panels, filled from the top.
class Sheet {
 public:
  /// Gives the colour of a panel's pixel, for the reference (0), the picture (1) or their difference (2).
  using Painter = std::function<Rgb(int column, int x, int y)>;

  /// Whole ratios keep every pixel the same size.
  Sheet(int width, int height, int picture_rows, int plot_rows)
      : source_width_(width),
        source_height_(height),
        shrink_((std::max(width, height) + kLargestPanel - 1) / kLargestPanel),
        enlarge_(std::max(kLargestPanel / std::max(width, height), 1)),
        panel_width_(std::max(scaled(width), kLeastPanelWidth)),
        image_(3 * panel_width_ + 4 * kGutter,
               kTitleHeight + picture_rows * (kLabelHeight + scaled(height)) +
                   plot_rows * (kLabelHeight + kPlotHeight) + kGutter,
               kPaper) {}

  void add_title(const std::string& text) {
    write(draw_line(text, {.size_rows = 30}, image_.width - 2 * kGutter), kGutter, kGutter);
    top_ += kTitleHeight;
  }

  void add_pictures(const std::array<std::string, 3>& labels, const Painter& paint) {
    add_row(labels, scaled(source_width_), scaled(source_height_), [&](int column, int x, int y) {
      std::array<int, 3> sum{};
      for (int i = 0; i < shrink_ * shrink_; ++i) {
        const Rgb pixel = paint(column, std::min(x * shrink_ / enlarge_ + i % shrink_, source_width_ - 1),
                                std::min(y * shrink_ / enlarge_ + i / shrink_, source_height_ - 1));
        for (int c = 0; c < 3; ++c) sum[c] += pixel[c];
      }
      const double count = square(shrink_);
      return Rgb{to_byte(sum[0] / count), to_byte(sum[1] / count), to_byte(sum[2] / count)};
    });
  }

  /// `height` gives a tone's curve from 0 to 1 at each level from 0 to 255.
  void add_plots(const std::array<std::string, 3>& labels,
                 const std::function<double(int column, int tone, int level)>& height) {
    add_row(labels, panel_width_, kPlotHeight, [&](int column, int x, int y) {
      Rgb pixel = shade(x % (panel_width_ / 4) == 0 && x > 0 ? 40 : 8);
      for (int tone = 3; tone >= 0; --tone) {
        const auto row_at = [&](int at) {
          const double level = std::min(at * 255.0 / (panel_width_ - 1), 254.999);
          const int below = static_cast<int>(level);
          const double value =
              std::lerp(height(column, tone, below), height(column, tone, below + 1), level - below);
          return (1 - std::clamp(value, 0.0, 1.0)) * (kPlotHeight - 3) + 1;
        };
        if (y >= std::min(row_at(x), row_at(x + 1)) - 1 && y <= std::max(row_at(x), row_at(x + 1)) + 1)
          pixel = kToneInks[tone];
      }
      return pixel;
    });
  }

  RgbImage take() { return std::move(image_); }

 private:
  int scaled(int size) const { return std::max(size * enlarge_ / shrink_, 1); }

  void add_row(const std::array<std::string, 3>& labels, int width, int height, const Painter& paint) {
    for (int column = 0; column < 3; ++column) {
      const int left = kGutter + column * (panel_width_ + kGutter);
      write(draw_line(labels[column], {.size_rows = 18}, panel_width_), left, top_ + 10);
      for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x) image_.at(left + x, top_ + kLabelHeight + y) = paint(column, x, y);
      }
    }
    top_ += kLabelHeight + height;
  }

  void write(const Mask& mask, int left, int top) {
    for (int y = 0; y < mask.height; ++y) {
      for (int x = 0; x < mask.width; ++x) {
        Rgb& pixel = image_.at(left + x, top + y);
        for (int c = 0; c < 3; ++c)
          pixel[c] = to_byte(std::lerp(pixel[c], kLettering[c], mask.opacity(x, y)));
      }
    }
  }

  int source_width_;
  int source_height_;
  int shrink_;
  int enlarge_;
  int panel_width_;
  RgbImage image_;
  int top_ = 0;
};

void add_histograms(Sheet& sheet, const std::array<Tones, 2>& tones) {
  // Black bars and clipped highlights pile up at the ends, and would flatten everything else.
  std::int64_t tallest = 1;
  for (const Tones& side : tones) {
    for (const auto& counts : side.histogram)
      tallest = std::max(tallest, *std::max_element(counts.begin() + 4, counts.end() - 4));
  }
  const auto means = [](const Tones& side) {
    return fmt::format("Histograms. Mean R {:.1f}  G {:.1f}  B {:.1f}", side.mean[0], side.mean[1],
                       side.mean[2]);
  };
  sheet.add_plots(
      {means(tones[0]), means(tones[1]), "Change in the histograms"}, [&](int column, int tone, int level) {
        const auto share = [&](int side) {
          return static_cast<double>(tones[side].histogram[tone][level]) / static_cast<double>(tallest);
        };
        return column < 2 ? share(column) : 0.5 + share(1) - share(0);
      });
}

void add_edges(Sheet& sheet, const std::array<PixelMap, 2>& greys, EdgeOperator method) {
  const std::array edges{find_edges(greys[0], method), find_edges(greys[1], method)};
  const std::string title = kOperatorTitles[static_cast<int>(method)];
  const std::string magnitude = fmt::format("{} edge magnitude ×{}", title, kEdgeGain);
  sheet.add_pictures(
      {magnitude, magnitude, fmt::format("Difference ×{}: amber gained, blue lost", kDifferenceGain)},
      [&](int column, int x, int y) {
        if (column < 2) return shade(kEdgeGain * edges[column].magnitude.at(x, y));
        const float change = edges[1].magnitude.at(x, y) - edges[0].magnitude.at(x, y);
        return hue(change > 0 ? 35 : 215, kDifferenceGain * std::abs(change));
      });
  const std::string direction = "Direction: red 0°, green 120°, blue 240°";
  sheet.add_pictures(
      {direction, direction, "Turn of shared edges: white is 45°"}, [&](int column, int x, int y) {
        if (column < 2)
          return hue(edges[column].direction_deg.at(x, y), 2 * kEdgeGain * edges[column].magnitude.at(x, y));
        if (std::min(edges[0].magnitude.at(x, y), edges[1].magnitude.at(x, y)) < kEdgeThreshold) return Rgb{};
        return shade(255.0 / 45 *
                     angle_between_deg(edges[0].direction_deg.at(x, y), edges[1].direction_deg.at(x, y)));
      });
}

}  // namespace

RgbImage draw_sheet(const ImagePair& images, const PictureFindings& findings, EdgeOperator method) {
  const auto file = [&](int side) { return std::filesystem::path(findings.names[side]).filename().string(); };
  const std::string difference = fmt::format("Difference ×{}, about mid-grey", kDifferenceGain);
  Sheet sheet(findings.width, findings.height, 4, 1);
  sheet.add_title(headline(findings));

  sheet.add_pictures({"Reference: " + file(0), "Picture: " + file(1), difference}, [&](int column, int x,
                                                                                       int y) {
    const std::array pixels{images.reference.at(x, y), images.picture.at(x, y)};
    if (column < 2) return pixels[column];
    const auto change = [&](int c) { return to_byte(128 + kDifferenceGain * (pixels[1][c] - pixels[0][c])); };
    return Rgb{change(0), change(1), change(2)};
  });
  add_histograms(sheet, findings.tones);

  const std::array greys{grey_of(images.reference), grey_of(images.picture)};
  sheet.add_pictures({"Grey", "Grey", difference}, [&](int column, int x, int y) {
    return shade(column < 2 ? greys[column].at(x, y)
                            : 128 + kDifferenceGain * (greys[1].at(x, y) - greys[0].at(x, y)));
  });
  add_edges(sheet, greys, method);
  return sheet.take();
}

}  // namespace backporch
