#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "tests/dsp/tdm/heard.hpp"

namespace backporch::tdm {
namespace {

using test::Bits;

Bytes random_bytes(std::size_t count, unsigned seed) {
  std::mt19937 random(seed);
  Bytes bytes(count);
  for (auto& byte : bytes) byte = random();
  return bytes;
}

/// A picture on every second frame, and a key picture on every twelfth.
struct Sent {
  Sent(const FastMode& mode, int frames) : frame_bits(mode.line_rate / 50), line(frame_bits * frames) {
    FastEncoder encoder(mode);
    encoder.queue_data(data);
    for (int frame = 0; frame < frames; ++frame) {
      const bool key = frame % 12 == 0;
      if (frame % 2 == 0 && frame + 8 < frames) {
        pictures.push_back(random_bytes(encoder.picture_rate() / 8 / (key ? 10 : 50), frame));
        encoder.queue_picture(pictures.back(), key);
      }
      sound.push_back(random_bytes(tier_of(mode.line_rate).sound_bytes, 1000 + frame));
      encoder.encode(sound.back(), std::span(line).subspan(frame * frame_bits, frame_bits));
    }
  }

  /// The frames of the pictures that came, each of which must be exact.
  std::vector<std::int64_t> check(const Heard& heard, std::int64_t first = 0) const {
    std::vector<std::int64_t> came;
    for (const FastFrame& frame : heard.frames) {
      EXPECT_TRUE(frame.sound.empty() || frame.sound == sound.at(first + frame.number));
      for (const CodedPicture& picture : frame.pictures) {
        EXPECT_TRUE(picture.bytes == pictures.at(came.emplace_back(first + picture.frame) / 2));
      }
    }
    return came;
  }

  std::size_t frame_bits;
  Bits line;
  Bytes data = random_bytes(100, 7);
  std::vector<Bytes> sound;
  std::vector<Bytes> pictures;
};

TEST(Fast, EverySlotArrivesAtEveryKindOfRate) {
  for (const int rate : {64'000, 65'000, 127'000, 128'000, 256'000, 512'000, 1'001'000, 4'000'000}) {
    for (const Protection protection : {Protection::strong, Protection::light}) {
      SCOPED_TRACE(rate);
      const Sent sent({rate, protection}, 20);
      Heard heard;
      heard.hear_all(sent.line);
      EXPECT_EQ(heard.decoder.status().line_rate, rate);
      EXPECT_EQ(heard.frames.size(), 20);
      EXPECT_EQ(sent.check(heard).size(), sent.pictures.size());
      Bytes data;
      for (const FastFrame& frame : heard.frames) std::ranges::copy(frame.data, back_inserter(data));
      EXPECT_EQ(data, sent.data);
      EXPECT_EQ(heard.counts().damaged_frames + heard.counts().bit_errors + heard.counts().slips, 0);
    }
  }
}

TEST(Fast, OneErrorInAThousandIsCorrectedAndCounted) {
  Sent sent({}, 100);
  test::add_errors(sent.line, 1e-3, 1);
  Heard heard;
  heard.hear_all(sent.line);
  EXPECT_EQ(sent.check(heard).size(), sent.pictures.size());
  EXPECT_EQ(heard.counts().damaged_frames + heard.counts().lock_losses, 0);
  EXPECT_NEAR(heard.counts().bit_error_rate(), 1e-3, 1e-4);
}

TEST(Fast, InterleavingSpreadsABurst) {
  Sent sent({}, 20);
  for (std::size_t i = 0; i < 12; ++i) sent.line[10'000 + i] ^= 1U;
  Heard heard;
  heard.hear_all(sent.line);
  EXPECT_EQ(heard.counts().damaged_frames, 0);
  EXPECT_EQ(heard.counts().bit_errors, 12);
}

TEST(Fast, AfterAnySlipTheNextFrameIsHeardAndPicturesResumeAtAKey) {
  const Sent sent({.line_rate = 128'000}, 48);
  EXPECT_TRUE(rc::check([&] {
    const auto within = [](std::size_t least, std::size_t most) {
      return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most));
    };
    const std::size_t cut = within(sent.frame_bits, 12 * sent.frame_bits);
    const std::size_t resume = cut + within(0, *rc::gen::element<std::size_t>(3, 8 * sent.frame_bits));
    Heard heard;
    heard.decoder.decode(std::span(sent.line).first(cut));
    heard.decoder.decode(
        test::random_bits(within(0, *rc::gen::element<std::size_t>(3, 8 * sent.frame_bits)), cut));
    heard.decoder.decode(std::span(sent.line).subspan(resume));

    const auto whole = static_cast<std::ptrdiff_t>(48 - (resume + sent.frame_bits - 1) / sent.frame_bits);
    RC_ASSERT(std::ssize(heard.frames) >= whole);
    const auto last_frames = std::span(heard.frames).last(whole);
    RC_ASSERT(std::ranges::equal(last_frames, std::span(sent.sound).last(whole), {}, &FastFrame::sound));
    std::vector<Bytes> pictures;
    for (const FastFrame& frame : last_frames) {
      for (const CodedPicture& picture : frame.pictures) pictures.push_back(picture.bytes);
    }
    RC_ASSERT(pictures.size() >= 8U);
    RC_ASSERT(std::ranges::equal(std::span(pictures).last(8), std::span(sent.pictures).last(8)));
  }));
}

TEST(Fast, TimeRunsOnThroughADropoutAndNoPictureLacksItsKey) {
  Sent sent({.line_rate = 128'000}, 48);
  std::fill_n(sent.line.begin() + 14 * sent.frame_bits + 99, 5 * sent.frame_bits, 0);
  Heard heard;
  heard.hear_all(sent.line);
  EXPECT_EQ(sent.check(heard),
            (std::vector<std::int64_t>{0, 2, 4, 6, 8, 10, 24, 26, 28, 30, 32, 34, 36, 38}));
  EXPECT_EQ(heard.counts().damaged_frames, 6);
  EXPECT_EQ(heard.counts().slips, 0);
}

TEST(Fast, ALaterVersionIsNamedAndNotFollowed) {
  Sent sent({.line_rate = 64'000}, 1);
  SlotCode header = header_code();
  std::ranges::copy(header.encode(Bytes{0x20, 0, 64, 0}), sent.line.begin() + kFastSyncBits);
  Heard heard;
  heard.hear_all(sent.line);
  EXPECT_EQ(heard.decoder.foreign_version(), 2);
  EXPECT_FALSE(heard.decoder.status().profile);
}

}  // namespace
}  // namespace backporch::tdm
