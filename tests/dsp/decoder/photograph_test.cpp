#include <gtest/gtest.h>

#include "tests/dsp/decoder/signals.hpp"
#include "tests/support/each_instruction_set.hpp"
#include "tests/support/workspace.hpp"

namespace backporch::test {
namespace {

/// Leaves out line blanking and its edges, which no decoder can see behind.
constexpr int kBorder = 16;

/// The picture moved left by `pixels` and up by `rows`, wrapping round.
RgbImage moved(RgbImage image, int pixels, int rows) {
  std::rotate(image.bytes.begin(), image.bytes.begin() + 3 * (rows * image.width + pixels),
              image.bytes.end());
  return image;
}

TEST(FrameComb, BeatsTheLineCombOnStillsOnEveryInstructionSet) {
  for (const auto* name : {"pal-d", "pal-m", "ntsc"}) {
    SCOPED_TRACE(name);
    const Standard& standard = find_standard(name);
    const RgbImage image =
        load_image(photograph("astronaut.png"), kPictureWidth, standard.raster.picture_height);
    Picture picture = to_picture(image);
    const Samples samples = encode(standard, 16e6, 3, [&](int) { return picture; });
    const auto score = [&](Comb comb) {
      return psnr_db(decode(samples, {&standard, 16e6, comb}).last(), image, kBorder);
    };
    const double two_d = score(Comb::two_d);
    for_each_instruction_set([&] { EXPECT_GT(score(Comb::three_d), two_d + 1.5); });
  }
}

TEST(FrameComb, IsNoWorseThanTheLineCombOnMovingPictures) {
  for (const auto* name : {"pal-d", "ntsc"}) {
    const Standard& standard = find_standard(name);
    const int height = standard.raster.picture_height;
    const RgbImage scene = load_image(photograph("coffee.png"), kPictureWidth, height);
    const RgbImage other = load_image(photograph("astronaut.png"), kPictureWidth, height);
    const std::vector<std::pair<const char*, std::function<RgbImage(int)>>> films{
        {"slow pan", [&](int frame) { return moved(scene, frame, 0); }},
        {"fast pan", [&](int frame) { return moved(scene, 9 * frame, 2 * frame); }},
        {"tilt", [&](int frame) { return moved(scene, 0, frame); }},
        {"cut", [&](int frame) { return frame == 2 ? scene : other; }},
        {"flicker", [&](int frame) { return frame == 1 ? other : scene; }}};
    for (const auto& [film, frame_of] : films) {
      const auto& shot = frame_of;
      const Samples samples = encode(standard, 13.5e6, 3, [&](int frame) { return to_picture(shot(frame)); });
      const auto score = [&](Comb comb) {
        return psnr_db(decode(samples, {&standard, 13.5e6, comb}).last(), shot(2), kBorder);
      };
      EXPECT_GE(score(Comb::three_d), score(Comb::two_d) - 0.01) << name << ' ' << film;
    }
  }
}

TEST(NoiseReducer, QuietsAStillAndLeavesNoTrailAfterACut) {
  const Standard& standard = find_standard("pal");
  const RgbImage scene = load_image(photograph("coffee.png"), kPictureWidth, 576);
  const Picture picture = to_picture(scene);
  const Picture black(kPictureWidth, 576);
  Samples samples = encode(standard, 13.5e6, 7, [&](int frame) { return frame < 6 ? picture : black; });
  add_noise(samples, 13.5e6, 0.08);
  for_each_instruction_set([&] {
    const Decoded decoded = decode(samples, {&standard, 13.5e6});
    EXPECT_GT(psnr_db(to_rgb(decoded.fields.at(11).picture), scene, kBorder),
              23);  // The noise alone gives 17 dB.
    const Patch cup{300, 60, 100, 30};
    EXPECT_GT(mean_rgb(scene, cup)[0], 180);
    EXPECT_LT(mean_rgb(decoded.last(), cup)[0], 20);
  });
}

TEST(SecamDemodulator, DecodesAPhotographOnEveryInstructionSet) {
  const Standard& standard = find_standard("secam");
  const RgbImage image = load_image(photograph("astronaut.png"), kPictureWidth, 576);
  const Samples samples = encode(standard, 16e6, 1, [&](int) { return to_picture(image); });
  for_each_instruction_set([&] {
    EXPECT_GT(psnr_db(decode(samples, {&standard, 16e6}).last(), image, kBorder), 28);
  });
}

}  // namespace
}  // namespace backporch::test
