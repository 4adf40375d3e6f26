#include <gtest/gtest.h>

#include <random>

#include "dsp/maths.hpp"
#include "dsp/picture/pixel_kernels.hpp"
#include "dsp/picture/scaler.hpp"
#include "tests/support/each_instruction_set.hpp"

namespace backporch {
namespace {

using Bytes = std::vector<std::uint8_t>;

Bytes random_bytes(std::size_t count, unsigned seed = 1) {
  std::mt19937 random(seed);
  Bytes bytes(count);
  for (auto& byte : bytes) byte = random();
  return bytes;
}

Taps spanning(int from, int to, bool interlaced = false, double flicker_filter = 0) {
  const double pitch = static_cast<double>(from) / to;
  Taps taps;
  taps.design({from, to, (pitch - 1) / 2, pitch, 3, flicker_filter, interlaced});
  return taps;
}

template <class Sample>
double filter(const Taps& taps, int output, Sample sample) {
  double sum = 0;
  for (int k = 0; k < taps[output].length; ++k)
    sum += taps.weights(taps[output])[k] * sample(taps[output].first + k * taps.step());
  return sum / Taps::kUnity;
}

void check_scaling(int width, int height, int out_width, int out_height, int step, bool interlaced) {
  SCOPED_TRACE(testing::Message() << width << "x" << height << " to " << out_width << "x" << out_height
                                  << " step " << step);
  const int stride = width * step;
  const Bytes in = random_bytes(stride * height);
  const Taps rows = spanning(height, out_height, interlaced);
  const Taps columns = spanning(width, out_width);
  Bytes out(out_width * out_height);
  const Component component{step - 1, step, &columns, out.data(), out_width};
  Scaler(stride, out_width).scale({in.data(), stride, stride}, rows, {&component, 1});
  for (int y = 0; y < out_height; ++y) {
    for (int x = 0; x < out_width; ++x) {
      const double exact = filter(columns, x, [&](int column) {
        return filter(rows, y, [&](int row) { return 1.0 * in[row * stride + column * step + step - 1]; });
      });
      ASSERT_NEAR(out[y * out_width + x], std::clamp(exact, 0.0, 255.0), 0.7) << x << ", " << y;
    }
  }
}

TEST(Scaler, MatchesPlainArithmeticAtOddSizes) {
  test::for_each_instruction_set([] {
    for (const int step : {1, 2, 4}) {
      check_scaling(157, 45, 67, 19, step, false);
      check_scaling(5, 3, 71, 35, step, false);
      check_scaling(131, 22, 131, 37, step, true);
      check_scaling(193, 5, 193, 5, step, false);
      check_scaling(1, 1, 3, 2, step, true);
    }
  });
}

double gain_at(const Taps& taps, double cycles_per_sample) {
  const int middle = taps.size() / 2;
  return std::hypot(filter(taps, middle, [&](int i) { return std::cos(kTwoPi * cycles_per_sample * i); }),
                    filter(taps, middle, [&](int i) { return std::sin(kTwoPi * cycles_per_sample * i); }));
}

TEST(Taps, KeepDetailThatFitsAndRemoveWhatWouldAlias) {
  const Taps taps = spanning(1920, 702);
  const double output_rate = 702.0 / 1920;
  EXPECT_DOUBLE_EQ(gain_at(taps, 0), 1);
  EXPECT_NEAR(gain_at(taps, 0.3 * output_rate), 1, 0.03);
  for (int percent = 75; percent < 135; percent += 5)
    EXPECT_LT(gain_at(taps, percent / 100.0 * output_rate), 0.02);
}

TEST(Taps, FlickerFilterRemovesAlternatingRows) {
  const double alternating = 0.5 * 576 / 600;
  const double unfiltered = gain_at(spanning(600, 576), alternating);
  EXPECT_NEAR(gain_at(spanning(600, 576, false, 0.5), alternating) / unfiltered, 0.5, 0.15);
  EXPECT_LT(gain_at(spanning(1080, 432, false, 1), 0.2), 0.01);
}

TEST(Taps, KeepFieldsApart) {
  const Taps taps = spanning(1080, 432, true);
  for (int row = 0; row < taps.size(); ++row)
    EXPECT_EQ(filter(taps, row, [](int i) { return i % 2; }), row % 2);
}

TEST(PixelKernels, RgbFollowsBt601) {
  test::for_each_instruction_set([] {
    for (const RgbLayout layout : {RgbLayout{}, RgbLayout{4, 2, 1, 0, -1}, RgbLayout{4, 1, 2, 3, 0}}) {
      const Bytes in = random_bytes(205 * layout.bytes);
      Bytes y(205), cb(205), cr(205);
      rgb_to_ycbcr(in.data(), layout, y, cb, cr);
      for (int i = 0; i < 205; ++i) {
        const std::uint8_t* pixel = &in[i * layout.bytes];
        const double scale = (layout.alpha < 0 ? 1 : pixel[layout.alpha] / 255.0) / 255;
        const double r = pixel[layout.red] * scale, g = pixel[layout.green] * scale,
                     b = pixel[layout.blue] * scale;
        ASSERT_NEAR(y[i], 16 + 65.481 * r + 128.553 * g + 24.966 * b, 0.55);
        ASSERT_NEAR(cb[i], 128 - 37.797 * r - 74.203 * g + 112 * b, 0.55);
        ASSERT_NEAR(cr[i], 128 + 112 * r - 93.786 * g - 18.214 * b, 0.55);
      }
    }
  });
}

TEST(PixelKernels, RecodeBt709AndFullRange) {
  test::for_each_instruction_set([] {
    for (const bool full_range : {false, true}) {
      const Bytes y0 = random_bytes(2 * 77, 1), cb0 = random_bytes(77, 2), cr0 = random_bytes(77, 3);
      Bytes y = y0, cb = cb0, cr = cr0;
      recode_to_bt601(true, full_range, y, cb, cr);
      const double swing = full_range ? 224.0 / 255 : 1;
      const auto limited = [](double value) { return std::clamp(value, 0.0, 255.0); };
      for (int x = 0; x < 2 * 77; ++x) {
        const int left = x / 2, right = std::min((x + 1) / 2, 76);
        const double b = swing * ((cb0[left] + cb0[right]) / 2.0 - 128),
                     r = swing * ((cr0[left] + cr0[right]) / 2.0 - 128);
        const double luma = full_range ? 16 + y0[x] * 219.0 / 255 : y0[x];
        ASSERT_NEAR(y[x], limited(luma + 0.09931 * b + 0.19170 * r), 0.7);
        if (x % 2 != 0) continue;
        ASSERT_NEAR(cb[left], limited(128 + 0.98985 * b - 0.11065 * r), 0.55);
        ASSERT_NEAR(cr[left], limited(128 - 0.07245 * b + 0.98340 * r), 0.55);
      }
    }
  });
}

TEST(PixelKernels, KeyMixes) {
  test::for_each_instruction_set([] {
    const Bytes key = random_bytes(333, 1), before = random_bytes(333, 2);
    Bytes fill = key, row = before;
    for (auto& sample : fill) sample /= 2;
    key_in(key, fill, row);
    for (int i = 0; i < 333; ++i) ASSERT_NEAR(row[i], before[i] * (1 - key[i] / 255.0) + fill[i], 0.52);
  });
}

}  // namespace
}  // namespace backporch
