#include "dsp/picture/compositor.hpp"

#include <gtest/gtest.h>

namespace backporch {
namespace {

Picture flat(int luma, int cb = 128, int cr = 128, int height = 576) {
  Picture picture(720, height);
  for (int row = 0; row < height; ++row) {
    std::ranges::fill(picture.y(row), luma);
    std::ranges::fill(picture.cb(row), cb);
    std::ranges::fill(picture.cr(row), cr);
  }
  return picture;
}

struct Compose : testing::Test {
  Compositor compositor{kRaster625};
  Picture main = flat(50);
  Overlay overlay{720, 576};
};

TEST_F(Compose, GivesTheMainPictureWhenThereIsNothingToAdd) {
  const Picture unread;
  const std::array insets{Inset{nullptr, {}}, Inset{&unread, {}}};
  EXPECT_EQ(&compositor.compose(Field::first, main, insets, overlay), &main);
}

TEST_F(Compose, InsetIsANinthInColourWithABorder) {
  const Picture red = flat(81, 90, 240);
  const std::array insets{Inset{&red, {}}};
  const Area area = inset_area({}, 720, 576);
  EXPECT_EQ(area.width, 702 / 3);
  EXPECT_EQ(area.height, 576 / 3);
  for (const int parity : {0, 1}) {
    const Picture& out =
        compositor.compose(parity == 0 ? Field::first : Field::second, main, insets, overlay);
    for (int y = parity; y < 576; y += 2) {
      for (int x = 0; x < 720; ++x) {
        const int outside =
            std::max({area.left - x, x + 1 - area.right(), area.top - y, y + 1 - area.bottom()});
        ASSERT_EQ(out.y(y)[x], outside <= 0 ? 81 : outside <= 2 ? 210 : 50) << x << ", " << y;
        ASSERT_EQ(out.cr(y)[x / 2], outside <= 0 ? 240 : 128);
      }
    }
  }
}

TEST_F(Compose, InsetIsFiltered) {
  Picture fine = flat(0);
  for (int y = 0; y < 576; ++y) {
    for (int x = 0; x < 720; ++x) fine.y(y)[x] = 20 + 100 * (x % 2) + 100 * (y % 2);
  }
  const Area area = inset_area({}, 720, 576);
  const Picture& out = compositor.compose(Field::first, main, std::array{Inset{&fine, {}}}, overlay);
  for (int y = area.top + 4; y < area.bottom() - 4; y += 2) {
    for (int x = area.left + 2; x < area.right() - 2; ++x) ASSERT_NEAR(out.y(y)[x], 120, 2);
  }
}

TEST_F(Compose, InterlacedInsetKeepsItsFields) {
  Picture moving = flat(40);
  for (int y = 1; y < 576; y += 2) std::ranges::fill(moving.y(y), 200);
  moving.scan = Scan::top_field_first;
  const std::array insets{Inset{&moving, {}}};
  const Area area = inset_area({}, 720, 576);
  EXPECT_EQ(compositor.compose(Field::first, main, insets, overlay).y(area.top + 50)[area.left + 50], 40);
  EXPECT_EQ(compositor.compose(Field::second, main, insets, overlay).y(area.top + 51)[area.left + 50], 200);
}

TEST(InsetArea, StaysWholeOnTheScreenWhateverTheLayout) {
  for (const Raster& raster : {kRaster625, kRaster525}) {
    const int height = raster.picture_height;
    Compositor compositor(raster);
    const Picture main = flat(50, 128, 128, height);
    const Picture white = flat(235, 128, 128, height);
    for (const double scale : {-1.0, 0.07, 0.333, 0.999, 5.0, std::nan("")}) {
      for (const double position : {-5.0, 37.3, 100.0, 1e9}) {
        for (const int border : {0, 3, 1000}) {
          const InsetLayout layout{position, 100 - position, scale, border};
          const Area area = inset_area(layout, 720, height);
          const int margin = std::min(border, 32);
          ASSERT_GE(std::min(area.left, area.top), margin);
          ASSERT_GE(std::min(720 - area.right(), height - area.bottom()), margin);
          const Picture& out = compositor.compose(Field::second, main, std::array{Inset{&white, layout}}, {});
          ASSERT_EQ(out.y(area.bottom() - 1)[area.right() - 1], 235);
        }
      }
    }
  }
}

TEST_F(Compose, TextCoversInsetsAndLaterInsetsCoverEarlier) {
  const Picture dark = flat(30);
  const Picture light = flat(180, 60, 200);
  const std::array insets{Inset{&dark, {50, 50, 0.5}}, Inset{&light, {50, 50, 0.25}}};
  overlay.paint(360, 288, 235, 1);
  overlay.paint(362, 288, 20, 0.5);
  const Picture& out = compositor.compose(Field::first, main, insets, overlay);
  EXPECT_EQ(out.y(288)[220], 30);
  EXPECT_EQ(out.y(288)[340], 180);
  EXPECT_EQ(out.y(288)[360], 235);
  EXPECT_EQ(out.cb(288)[180], 128);
  EXPECT_NEAR(out.y(288)[362], 100, 1);
  EXPECT_NEAR(out.cr(288)[181], 164, 1);
  overlay.clear();
  EXPECT_EQ(&compositor.compose(Field::first, main, {}, overlay), &main);
}

}  // namespace
}  // namespace backporch
