#include <fmt/core.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "dsp/standard/raster.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace backporch::test {
namespace {

/// Decodes a capture unaided, or returns nothing if it is absent.
std::optional<RgbImage> receive(const std::string& name, const std::string& rate, const std::string& system,
                                int fields) {
  const auto path = capture(name);
  if (!path) return std::nullopt;
  const Workspace folder;
  const auto summary = nlohmann::json::parse(folder.must(fmt::format(
      "backporch rx '{}' {} --json --to picture.png", path->string(), rate.empty() ? "" : "--rate " + rate)));
  EXPECT_TRUE(summary["system"].get<std::string>().starts_with(system)) << summary;
  EXPECT_EQ(summary["locked"], true);
  EXPECT_EQ(summary["colour"], true);
  EXPECT_GE(summary["fields"], fields);
  return load_image(folder / "picture.png", kPictureWidth, system == "ntsc" ? 480 : 576);
}

/// Checks the six colours of `count` bars, and the place of the edge between green and magenta, all the way
/// down.
void expect_bars(const RgbImage& image, int count, int rows, double within_deg) {
  for (int row = 4; row < rows; row += 4) {
    for (int bar = 1; bar <= 6; ++bar) {
      const Rgb colour = mean_rgb(image, {10 + 700 * (2 * bar + 1) / (2 * count) - 20, row, 40, 4});
      EXPECT_NEAR(hue_deg(colour), hue_deg(kEbuBars[bar]), within_deg) << "bar " << bar << ", row " << row;
    }
  }
  // The red in a window across the edge tells its place to a fraction of a pixel.
  const int middle = kPictureWidth * 4 / count;
  const double magenta = mean_rgb(image, {middle + 30, 2, 30, rows - 2})[0];
  const auto edge = [&](int top, int height) {
    return 50 * mean_rgb(image, {middle - 25, top, 50, height})[0] / magenta;
  };
  const double usual = edge(2, rows - 2);
  for (int row = 2; row + 2 < rows; row += 2) EXPECT_NEAR(edge(row, 2), usual, 1) << row;
}

TEST(Captures, GeneratorBarsHaveTrueHuesAndLevels) {
  const auto image = receive("ntsc-bars-generator.s16", "14318182", "ntsc", 4);
  if (!image) GTEST_SKIP() << "The capture is absent";
  expect_bars(*image, 8, 470, 3);
  EXPECT_LE(bars_error(*image, 10, 460), 5);
}

TEST(Captures, WobblingBarsComeOutStraight) {
  const auto image = receive("ntsc-bars-wobble.u16", "28636364", "ntsc", 3);
  if (!image) GTEST_SKIP() << "The capture is absent";
  expect_bars(*image, 7, 340, 10);
}

TEST(Captures, TestDiscIsNotBurntOutByThePilotOnItsSync) {
  const auto image = receive("pal-test-disc.tbc", "", "pal", 4);
  if (!image) GTEST_SKIP() << "The capture is absent";
  // Its lines are black and white by turns.
  double darkest = 255;
  double brightest = 0;
  for (int row = 100; row < 120; ++row) {
    darkest = std::min(darkest, mean_rgb(*image, {100, row, 500, 1})[1]);
    brightest = std::max(brightest, mean_rgb(*image, {100, row, 500, 1})[1]);
  }
  EXPECT_LT(darkest, 10);
  EXPECT_GT(brightest, 230);
}

TEST(Captures, FpvCameraShowsAGoldenDogOnAGreyCarpet) {
  const auto image = receive("fpv-ntsc-fm.cf32", "10M", "ntsc", 2);
  if (!image) GTEST_SKIP() << "The capture is absent";
  const Rgb dog = mean_rgb(*image, {380, 110, 60, 40});
  const Rgb carpet = mean_rgb(*image, {150, 250, 100, 40});
  EXPECT_GT(dog[0] - dog[2], 30);
  EXPECT_NEAR(carpet[0], carpet[2], 30);
}

}  // namespace
}  // namespace backporch::test
