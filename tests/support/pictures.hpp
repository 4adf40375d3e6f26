#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include "dsp/picture/picture.hpp"

// Reading and scoring pictures, in 8-bit counts of R, G and B. Rgb, RgbImage, to_rgb and psnr_db share
// no code with their namesakes in dsp/picture, so that the product is not scored by itself. Where both are
// included, write test::to_rgb.
namespace backporch::test {

using Rgb = std::array<double, 3>;

struct RgbImage {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> bytes;  ///< Packed R, G, B.
};

struct Patch {
  int left, top, width, height;
};

/// White, yellow, cyan, green, magenta, red, blue and black, the colours at 75 %.
inline constexpr std::array<Rgb, 8> kEbuBars{{{255, 255, 255},
                                              {191, 191, 0},
                                              {0, 191, 191},
                                              {0, 191, 0},
                                              {191, 0, 191},
                                              {191, 0, 0},
                                              {0, 0, 191},
                                              {0, 0, 0}}};

/// By ITU-R BT.601, with chroma interpolated.
RgbImage to_rgb(const Picture& picture);
Picture to_picture(const RgbImage& image);

/// Any still that the ffmpeg command reads, stretched to this size.
RgbImage load_image(const std::filesystem::path& path, int width, int height);

/// Through the ffmpeg command, in the format that the name gives.
void save_image(const RgbImage& image, const std::filesystem::path& path);

Rgb mean_rgb(const RgbImage& image, const Patch& patch);

/// The largest difference in any component.
double colour_error(const Rgb& a, const Rgb& b);

/// The angle from +U, from 0 to 360, as on a vectorscope.
double hue_deg(const Rgb& colour);

/// The worst colour_error() of eight equal bars against kEbuBars, over these rows.
double bars_error(const RgbImage& image, int top, int rows);

/// Over all three components, leaving out `border` pixels on every side.
double psnr_db(const RgbImage& a, const RgbImage& b, int border = 0);

}  // namespace backporch::test
