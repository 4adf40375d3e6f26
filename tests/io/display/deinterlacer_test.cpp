#include "io/display/deinterlacer.hpp"

#include <gtest/gtest.h>

#include <random>

namespace backporch {
namespace {

constexpr int kWidth = 74;
constexpr int kHeight = 12;

/// An upright coloured bar, which is in a different place in each field.
Picture bar(int top_field_left, int bottom_field_left) {
  Picture picture(kWidth, kHeight);
  for (int row = 0; row < kHeight; ++row) {
    const int left = row % 2 == 0 ? top_field_left : bottom_field_left;
    std::ranges::fill(picture.y(row).subspan(left, 6), 200);
    std::ranges::fill(picture.cb(row).subspan(left / 2, 3), 60);
    std::ranges::fill(picture.cr(row).subspan(left / 2, 3), 190);
  }
  return picture;
}

bool same(const Picture& a, const Picture& b) { return std::ranges::equal(a.bytes(), b.bytes()); }

TEST(Deinterlacer, KeepsAllTheDetailOfAStillPicture) {
  Picture noise(kWidth, kHeight);
  std::ranges::generate(noise.bytes(), std::minstd_rand(625));
  Deinterlacer deinterlacer;
  deinterlacer.push(noise);
  deinterlacer.push(noise);
  EXPECT_TRUE(same(deinterlacer.field(0), noise));
  EXPECT_TRUE(same(deinterlacer.field(1), noise));
}

TEST(Deinterlacer, ShowsEachFieldOfAMovingBarWithNoComb) {
  Deinterlacer deinterlacer;
  for (int left = 0; left < 60; left += 16) {
    deinterlacer.push(bar(left, left + 8));
    EXPECT_TRUE(same(deinterlacer.field(0), bar(left, left))) << left;
    EXPECT_TRUE(same(deinterlacer.field(1), bar(left + 8, left + 8))) << left;
  }
}

TEST(Deinterlacer, FollowsAChangeOfSize) {
  Deinterlacer deinterlacer;
  deinterlacer.push(Picture(8, 4));
  deinterlacer.push(bar(0, 8));
  EXPECT_TRUE(same(deinterlacer.field(1), bar(8, 8)));
}

}  // namespace
}  // namespace backporch
