#include <fmt/core.h>
#include <gtest/gtest.h>

#include "dsp/standard/raster.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace backporch::test {
namespace {

constexpr std::array kPhotographs{"astronaut.png", "chelsea.png",         "coffee.png",
                                  "ihc.png",       "motorcycle_left.png", "rocket.jpg"};

/// Line blanking hides 15 of the 720 pixels, and its edges a few more.
constexpr int kBlankedBorder = 16;

struct Score {
  double whole_db = 0;
  double unblanked_db = 0;
};

/// The mean RGB PSNR through composite PAL-D and back.
Score round_trip(const std::string& rate, const std::string& comb) {
  static const Workspace folder;
  static const std::vector<RgbImage> sent = [] {
    std::vector<RgbImage> images;
    for (const auto* name : kPhotographs) {
      images.push_back(load_image(photograph(name), kPictureWidth, 576));
      save_image(images.back(), folder / fmt::format("{}.png", images.size() - 1));
    }
    return images;
  }();
  Score mean;
  for (std::size_t i = 0; i < sent.size(); ++i) {
    folder.must(
        fmt::format("backporch tx {0}.png --system pal-d --rate {1} --seconds 0.12 --to video.f32 && "
                    "backporch rx video.f32 --rate {1} --comb {2} --to back.png && rm video.f32",
                    i, rate, comb));
    const RgbImage back = load_image(folder / "back.png", kPictureWidth, 576);
    std::filesystem::remove(folder / "back.png");
    mean.whole_db += psnr_db(back, sent[i]) / kPhotographs.size();
    mean.unblanked_db += psnr_db(back, sent[i], kBlankedBorder) / kPhotographs.size();
  }
  fmt::print("{} at {}: {:.2f} dB whole, {:.2f} dB inside blanking\n", comb, rate, mean.whole_db,
             mean.unblanked_db);
  return mean;
}

TEST(Photographs, ComeThroughTheLineCombAtAnyRate) {
  for (const auto* rate : {"13.5M", "16M", "17.1234M"}) {
    const Score score = round_trip(rate, "2d");
    EXPECT_GE(score.whole_db, 33) << rate;
    EXPECT_GE(score.unblanked_db, 35.5) << rate;
  }
}

TEST(Photographs, ComeThroughTheFrameCombNearlyAsWellAsPalAllows) {
  const Score score = round_trip("16M", "3d");
  EXPECT_GE(score.unblanked_db, 41);
  EXPECT_GE(score.whole_db, 38);
}

}  // namespace
}  // namespace backporch::test
