#include <cstring>
#include <random>

#include "dsp/simd/filter_design.hpp"
#include "dsp/simd/fir.hpp"
#include "dsp/simd/oscillator.hpp"
#include "dsp/simd/sample_format.hpp"
#include "tests/support/each_instruction_set.hpp"

namespace backporch {
namespace {

std::vector<float> random_values(std::size_t count) {
  std::mt19937 random(count);
  std::vector<float> values(count);
  for (float& value : values) value = std::uniform_real_distribution<float>(-0.99F, 0.99F)(random);
  return values;
}

TEST(Fir, EqualsThePlainSumHoweverTheStreamIsCut) {
  const std::vector<float> taps = random_values(19);
  const std::vector<float> in = random_values(5003);
  test::for_each_instruction_set([&] {
    std::vector<float> whole(in.size());
    Fir(taps).process(in, whole);
    for (std::size_t i = 0; i < in.size(); ++i) {
      double sum = 0;
      for (std::size_t k = 0; k < taps.size() && k <= i; ++k) sum += taps[k] * in[i - k];
      ASSERT_NEAR(whole[i], sum, 1e-5);
    }
    std::vector<float> pieces = in;
    Fir fir(taps);
    for (std::size_t at = 0, size = 1; at < in.size(); at += size, size = 2 * size + 1) {
      const auto piece = std::span(pieces).subspan(at, std::min(size, in.size() - at));
      fir.process(piece, piece);
    }
    EXPECT_EQ(pieces, whole);
  });
}

TEST(Oscillator, KeepsExactPhase) {
  test::for_each_instruction_set([] {
    constexpr double kFrequency = -0.3437512;
    Oscillator oscillator(kFrequency);
    std::vector<Complex> block(1001);
    for (int first = 0; first < 50'000; first += 1001) {
      std::ranges::fill(block, Complex(0, 1));
      oscillator.mix(block, block);
      for (int i = 0; i < 1001; i += 25) {
        const auto exact = std::polar(1.0, kTwoPi * kFrequency * (first + i) + kPi / 2);
        ASSERT_LT(std::abs(std::complex<double>(block[i]) - exact), 4e-7);
      }
    }
  });
}

TEST(SampleFormat, EveryTypeReturnsWithinHalfACount) {
  const std::vector<float> values = random_values(203);
  test::for_each_instruction_set([&] {
    for (const SampleFormat& format :
         {SampleFormat{SampleType::u8, true, 128, 127.5}, SampleFormat{SampleType::s8, true, 128},
          SampleFormat{SampleType::u16, false, 30000, 32768}, SampleFormat{SampleType::s16, true, 2048},
          SampleFormat{SampleType::s32, true, 1 << 23}, SampleFormat{SampleType::f32, false, 1 << 23}}) {
      std::vector<std::byte> bytes(values.size() * format.value_bytes());
      std::vector<float> back(values.size());
      pack_samples(format, values, bytes);
      unpack_samples(format, bytes, back);
      for (std::size_t i = 0; i < values.size(); ++i)
        ASSERT_NEAR(back[i], values[i], 0.51 / format.full_scale);
    }
  });
}

TEST(SampleFormat, SaturatesInsideARadiosRangeAndDropsNonFiniteValues) {
  test::for_each_instruction_set([] {
    std::vector<std::int16_t> counts(4);
    pack_samples({SampleType::s16, true, 2048}, std::vector{1.F, -7.F, 0.5F, 9e9F},
                 std::as_writable_bytes(std::span(counts)));
    EXPECT_EQ(counts, (std::vector<std::int16_t>{2047, -2047, 1024, 2047}));

    const std::vector<float> wild{NAN, INFINITY, -3e38F, 0.25F};
    std::vector<float> tame(4);
    unpack_samples({}, std::as_bytes(std::span(wild)), tame);
    EXPECT_EQ(tame, (std::vector<float>{0, 0, 0, 0.25F}));
  });
}

TEST(FilterDesign, MeetsItsBands) {
  const std::vector<float> kaiser = design_low_pass(kaiser_length(0.05, 60), 0.2, 60);
  EXPECT_NEAR(std::abs(frequency_response(kaiser, 0.17)), 1, 0.002);
  EXPECT_LT(to_db(std::abs(frequency_response(kaiser, 0.23))), -58);

  const auto delayed = [](double f) {
    return Wanted{std::polar(1.0, -kTwoPi * f * 0.3), std::abs(f) < 0.4 ? 1. : 0.};
  };
  const std::vector<float> fitted = real_parts(design_least_squares(31, delayed));
  for (const double f : {0.0, 0.1, 0.39})
    EXPECT_LT(std::abs(frequency_response(fitted, f) - delayed(f).gain), 1e-3);
}

}  // namespace
}  // namespace backporch
