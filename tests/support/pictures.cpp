#include "tests/support/pictures.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "dsp/standard/standard.hpp"
#include "tests/support/workspace.hpp"

namespace backporch::test {
namespace {

constexpr double kLumaScale = (Picture::kWhite - Picture::kBlack) / 255.0;
constexpr double kBlueScale = Picture::kChromaSwing / (255 * (1 - kLumaBlue));
constexpr double kRedScale = Picture::kChromaSwing / (255 * (1 - kLumaRed));

std::uint8_t code(double value) { return static_cast<std::uint8_t>(std::clamp(value + 0.5, 0.0, 255.0)); }
double luma_of(const Rgb& colour) {
  return kLumaRed * colour[0] + kLumaGreen * colour[1] + kLumaBlue * colour[2];
}

Rgb pixel(const RgbImage& image, int x, int row) {
  const std::uint8_t* at = &image.bytes[3 * (row * image.width + std::clamp(x, 0, image.width - 1))];
  return {1.0 * at[0], 1.0 * at[1], 1.0 * at[2]};
}

double chroma_at(std::span<const std::uint8_t> codes, std::size_t x) {
  return (codes[x / 2] + codes[std::min((x + 1) / 2, codes.size() - 1)]) / 2.0 - Picture::kNeutral;
}

}  // namespace

RgbImage to_rgb(const Picture& picture) {
  RgbImage image{picture.width(), picture.height()};
  image.bytes.resize(3 * image.width * image.height);
  std::uint8_t* out = image.bytes.data();
  for (int row = 0; row < image.height; ++row) {
    for (int x = 0; x < image.width; ++x) {
      const double luma = (picture.y(row)[x] - Picture::kBlack) / kLumaScale;
      const double red = luma + chroma_at(picture.cr(row), x) / kRedScale;
      const double blue = luma + chroma_at(picture.cb(row), x) / kBlueScale;
      for (const double value : {red, (luma - kLumaRed * red - kLumaBlue * blue) / kLumaGreen, blue})
        *out++ = code(value);
    }
  }
  return image;
}

Picture to_picture(const RgbImage& image) {
  Picture picture(image.width, image.height);
  for (int row = 0; row < image.height; ++row) {
    for (int x = 0; x < image.width; ++x) {
      Rgb colour = pixel(image, x, row);
      picture.y(row)[x] = code(Picture::kBlack + kLumaScale * luma_of(colour));
      if (x % 2 != 0) continue;
      const Rgb before = pixel(image, x - 1, row);
      const Rgb after = pixel(image, x + 1, row);
      for (int c = 0; c < 3; ++c) colour[c] = (before[c] + 6 * colour[c] + after[c]) / 8;
      picture.cb(row)[x / 2] = code(Picture::kNeutral + kBlueScale * (colour[2] - luma_of(colour)));
      picture.cr(row)[x / 2] = code(Picture::kNeutral + kRedScale * (colour[0] - luma_of(colour)));
    }
  }
  return picture;
}

RgbImage load_image(const std::filesystem::path& path, int width, int height) {
  const std::string bytes = Workspace().must(
      fmt::format("ffmpeg -v error -i '{}' -frames:v 1 -vf scale={}:{} -pix_fmt rgb24 -f rawvideo -",
                  std::filesystem::absolute(path).string(), width, height));
  return {width, height, {bytes.begin(), bytes.end()}};
}

void save_image(const RgbImage& image, const std::filesystem::path& path) {
  const Workspace scratch;
  write_values(scratch / "image.rgb", image.bytes);
  scratch.must(fmt::format("ffmpeg -v error -y -f rawvideo -pix_fmt rgb24 -s {}x{} -i image.rgb '{}'",
                           image.width, image.height, std::filesystem::absolute(path).string()));
}

Rgb mean_rgb(const RgbImage& image, const Patch& patch) {
  if (patch.top + patch.height > image.height) throw std::out_of_range("the patch is outside the picture");
  Rgb mean{};
  for (int row = patch.top; row < patch.top + patch.height; ++row) {
    for (int x = patch.left; x < patch.left + patch.width; ++x) {
      const Rgb colour = pixel(image, x, row);
      for (int c = 0; c < 3; ++c) mean[c] += colour[c] / (patch.width * patch.height);
    }
  }
  return mean;
}

double colour_error(const Rgb& a, const Rgb& b) {
  return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}

double hue_deg(const Rgb& colour) {
  const double luma = luma_of(colour);
  return 180 + degrees(std::atan2(kVPerRedDifference * (luma - colour[0]),
                                  kUPerBlueDifference * (luma - colour[2])));
}

double bars_error(const RgbImage& image, int top, int rows) {
  double worst = 0;
  for (int bar = 0; bar < 8; ++bar) {
    const Patch middle{image.width * (8 * bar + 3) / 64, top, image.width / 32, rows};
    worst = std::max(worst, colour_error(mean_rgb(image, middle), kEbuBars[bar]));
  }
  return worst;
}

double psnr_db(const RgbImage& a, const RgbImage& b, int border) {
  if (a.width != b.width || a.height != b.height) throw std::invalid_argument("the pictures differ in size");
  double sum = 0;
  for (int row = border; row < a.height - border; ++row) {
    for (int i = 3 * (row * a.width + border); i < 3 * ((row + 1) * a.width - border); ++i)
      sum += square(a.bytes[i] - b.bytes[i]);
  }
  return to_db(255 / std::sqrt(sum / (3.0 * (a.width - 2 * border) * (a.height - 2 * border))));
}

}  // namespace backporch::test
