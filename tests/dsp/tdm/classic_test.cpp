#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "tests/dsp/tdm/heard.hpp"

namespace backporch::tdm {
namespace {

using test::add_picture;
using test::Bits;
using test::classic_line;
using test::random_levels;

constexpr std::size_t kPictureBits = 1 + 8UL * 16384;
constexpr std::size_t kTwentyMs = 960;

Bits line_of(const std::vector<Bits>& pictures, std::size_t first_idle = 32) {
  Bits slot;
  for (const Bits& levels : pictures) add_picture(slot, slot.empty() ? first_idle : 32, levels);
  return classic_line(slot, test::random_bits(4999, 1));
}

TEST(Classic, IsSentBitForBit) {
  const std::vector pictures{random_levels(1), random_levels(2)};
  Bits slot;
  for (const Bits& levels : pictures) add_picture(slot, 32, levels);
  add_picture(slot, 100);
  const Bits wanted = classic_line(slot);

  ClassicEncoder encoder;
  Bits line(wanted.size());
  const std::vector<float> silence(line.size());
  for (std::size_t i = 0; i < 2; ++i) {
    Levels levels{};
    std::ranges::copy(pictures[i], levels.begin());
    encoder.offer(levels);
    const auto part = i == 0 ? std::span(line).first(1001) : std::span(line).subspan(1001);
    encoder.encode(std::span(silence).first(part.size()), part);
  }
  EXPECT_TRUE(test::slot_of(line, 0) == test::slot_of(wanted, 0));
  EXPECT_TRUE(test::slot_of(line, 2) == slot);
  EXPECT_TRUE(encoder.idle());
}

TEST(Classic, PicturesArriveExactEvenWithNoIdleAtEitherEnd) {
  const std::vector pictures{random_levels(1), Bits(16384, 0), Bits(16384, 63)};
  Heard heard;
  const Bits line = line_of(pictures, 0);
  heard.hear_all(line);
  EXPECT_TRUE(heard.pictures == pictures);
  EXPECT_EQ(heard.sound.size(), line.size());
  EXPECT_EQ(heard.counts().slips + heard.counts().bit_errors + heard.counts().lock_losses, 0);
}

TEST(Classic, EveryLevelSurvivesAsLuma) {
  Levels levels{};
  std::ranges::copy(random_levels(3), levels.begin());
  EXPECT_TRUE(levels_of(picture_of(levels)) == levels);
}

TEST(ClassicFramer, LocksOnSevenGoodBitsAndSearchesAfterFourErrors) {
  ClassicFramer framer;
  Counts counts;
  std::size_t frame = 0;
  const auto send = [&](std::string_view errors) {
    for (const char error : errors) {
      framer.push(("1110100"[frame++ % 7] - '0') ^ (error == 'x' ? 1 : 0), counts);
      framer.push(0, counts);
      framer.push(0, counts);
    }
    return framer.locked();
  };
  EXPECT_FALSE(send("......"));
  EXPECT_TRUE(send("."));
  EXPECT_TRUE(send("x.x.x.......x.x.x......")) << "a good word forgives three errors";
  EXPECT_FALSE(send("x")) << "six good bits do not";
}

TEST(ClassicFramer, SteadySlotsAreNotSync) {
  for (const Bit bit : {0, 1}) {
    ClassicFramer framer;
    Counts counts;
    for (int i = 0; i < 1000; ++i) {
      framer.push(bit, counts);
      ASSERT_FALSE(framer.locked());
    }
  }
}

TEST(Classic, APictureShowsAsItArrivesButNotIfJoinedLate) {
  const Bits flat(16384, 63);
  const Bits line = line_of({flat});
  Heard early;
  early.decoder.decode(std::span(line).first(line.size() / 2));
  EXPECT_EQ((*early.arriving)[8000], 63);
  EXPECT_EQ((*early.arriving)[8400], 0);

  // Any bit of a white picture could be a start bit, and the words after it would all be good.
  for (const std::size_t frames_missed : {33, 34, 41, 57, 5000}) {
    Bits slot;
    add_picture(slot, 32, flat);
    add_picture(slot, 6000);
    const Bits whole = classic_line(slot);
    Heard late;
    late.hear_all({whole.begin() + 3 * frames_missed, whole.end()});
    EXPECT_TRUE(late.pictures.empty()) << frames_missed;
    EXPECT_EQ(std::ranges::max(*late.arriving), 0);
  }
}

/// Levels whose bits follow the sync sequence wherever they are free to.
Bits impostor_levels() {
  Bits levels(16384);
  for (std::size_t i = 0; i < 8 * levels.size(); ++i) {
    if (i % 8 < 6) levels[i / 8] |= ("1110100"[i % 7] - '0') << i % 8;
  }
  return levels;
}

TEST(Classic, LockReturnsWithinTwentyMillisecondsOfAnyStartOrSlip) {
  const Bits later = random_levels(9);
  const std::vector lines{line_of({random_levels(1), later}), line_of({Bits(16384, 0), later}),
                          line_of({Bits(16384, 63), later}), line_of({impostor_levels(), later})};
  const std::size_t second_start = 3 * (kPictureBits + 64);
  std::vector<float> sound(2 * lines[0].size());
  EXPECT_TRUE(rc::check([&] {
    const auto within = [](std::size_t least, std::size_t most) {
      return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most));
    };
    const Bits& line = lines[within(0, lines.size())];
    const std::size_t resume = within(2 * kTwentyMs, second_start - kTwentyMs);
    const std::size_t lost = within(0, *rc::gen::element(2, 22, 400));
    const std::size_t before = within(0, 3) == 0 ? 0 : within(0, resume - lost);

    ClassicDecoder decoder;
    Counts counts;
    decoder.decode(std::span(line).subspan(resume - lost - before, before), sound, counts);
    decoder.decode(test::random_bits(within(0, *rc::gen::element(1, 3, 400)), resume), sound, counts);
    decoder.decode(std::span(line).subspan(resume, kTwentyMs), sound, counts);
    RC_ASSERT(decoder.locked());

    // The lock is the true one if it never has to move, nor sees an error.
    const Counts settled = counts;
    decoder.decode(std::span(line).subspan(resume + kTwentyMs), sound, counts);
    RC_ASSERT(decoder.flush(sound, counts).whole_picture);
    RC_ASSERT(counts.slips + counts.bit_errors == settled.slips + settled.bit_errors);
    RC_ASSERT(std::ranges::equal(decoder.pictures().whole(), later));
  }));
}

TEST(Classic, ASlipIsCountedAndItsPictureIsNotCalledWhole) {
  const std::vector pictures{random_levels(1), random_levels(2)};
  for (const int lost : {1, 3, 20, 21}) {
    Bits line = line_of(pictures);
    line.erase(line.begin() + 100'000, line.begin() + 100'000 + lost);
    Heard heard;
    heard.hear_all(line);
    EXPECT_EQ(heard.counts().slips, lost == 21 ? 0 : 1) << "a whole superframe leaves no trace in the sync";
    EXPECT_TRUE(heard.pictures == std::vector<Bits>{pictures[1]}) << lost;
  }
}

TEST(Classic, OneErrorInAThousandKeepsLockAndIsConcealed) {
  Bits slope(16384);
  for (std::size_t i = 0; i < slope.size(); ++i) slope[i] = (i / 128 + i % 128) / 4;
  Bits line = line_of(std::vector(8, slope), 5000);
  test::add_errors(line, 1e-3, 1);
  Heard heard;
  heard.hear_all(line);
  EXPECT_EQ(heard.counts().lock_losses + heard.counts().slips, 0);
  EXPECT_NEAR(heard.counts().bit_error_rate(), 1e-3, 1.5e-4);
  EXPECT_NEAR(heard.counts().concealed_words, 8 * 16384 * 8e-3, 150);
  ASSERT_EQ(heard.pictures.size(), 8);
  for (const Bits& picture : heard.pictures) {
    int wrong = 0;
    for (std::size_t i = 0; i < slope.size(); ++i) wrong += std::abs(picture[i] - slope[i]) > 1 ? 1 : 0;
    EXPECT_LE(wrong, 3) << "only two errors in one word get past its parity";
  }
}

TEST(Classic, AnErrorInTheIdleIsNotAStart) {
  const Bits levels = random_levels(1);
  for (const std::size_t before_start : {1, 2, 8, 16, 24, 31}) {
    Bits line = line_of({levels}, 200);
    line[3 * (200 - before_start) + 2] = 1;
    Heard heard;
    heard.hear_all(line);
    EXPECT_TRUE(heard.pictures == std::vector<Bits>{levels}) << before_start;
  }
}

TEST(Classic, APictureOutlastsABurstThatBreaksLock) {
  Bits line = line_of({Bits(16384, 40)});
  std::fill_n(line.begin() + 100'000, 2000, 0);
  Heard heard;
  heard.hear_all(line);
  EXPECT_EQ(heard.counts().lock_losses, 1);
  EXPECT_EQ(heard.counts().slips, 0);
  EXPECT_TRUE(heard.pictures == std::vector<Bits>{Bits(16384, 40)});
}

TEST(Classic, AnHourOfRandomBitsYieldsNothing) {
  std::mt19937_64 random(1);
  Heard heard;
  Bits second(kClassicRate);
  for (int s = 0; s < 3600; ++s) {
    std::uint64_t word = 0;
    for (std::size_t i = 0; i < second.size(); ++i, word >>= 1U) {
      if (i % 64 == 0) word = random();
      second[i] = word & 1U;
    }
    heard.decoder.decode(second);
  }
  EXPECT_FALSE(heard.decoder.status().profile);
  EXPECT_TRUE(heard.pictures.empty() && heard.sound.empty() && heard.frames.empty());
}

}  // namespace
}  // namespace backporch::tdm
