#include <numeric>

#include "tests/e2e/tdm/tdm_fixture.hpp"
#include "tests/support/air.hpp"

namespace backporch {
namespace {

class Classic : public Tdm {
 protected:
  Classic() {
    for (const int level : levels) greys.push_back(std::lround(level * 255.0 / 63));
    test::write_text(work / "card.pgm", "P5 128 128 255\n" + std::string(greys.begin(), greys.end()));
  }

  bool is_exact(const std::string& file) const { return decode<std::uint8_t>(file, "-f rawvideo") == greys; }

  const Bits levels = test::random_levels(1);
  Bits greys;
};

/// The best correlation of two sounds at any delay up to `most`, in either polarity, as sox inverts its own.
double likeness(const std::vector<float>& early, const std::vector<float>& late, std::size_t most) {
  const std::size_t size = std::min(early.size(), late.size() - most);
  const auto dot = [size](const float* a, const float* b) { return std::inner_product(a, a + size, b, 0.0); };
  double best = 0;
  for (std::size_t delay = 0; delay < most; ++delay) {
    const float* b = &late[delay];
    best = std::max(best,
                    std::abs(dot(early.data(), b)) / std::sqrt(dot(early.data(), early.data()) * dot(b, b)));
  }
  return best;
}

TEST_F(Classic, AStillEndsAfterOnePictureThatIsBitForBit) {
  EXPECT_EQ(tdm("send card.pgm --to line.bits")["pictures"], 1);
  const Bits line = test::read_values<std::uint8_t>(work / "line.bits");
  Bits slot;
  test::add_picture(slot, 32, levels);
  ASSERT_NEAR(line.size() / 48000.0, 8.25, 0.05);
  slot.resize(line.size() / 3);
  EXPECT_TRUE(test::slot_of(line, 0) == test::slot_of(test::classic_line(slot), 0));
  EXPECT_TRUE(test::slot_of(line, 2) == slot);
}

TEST_F(Classic, AnotherMakersStreamIsReceivedExactAsBytesOrText) {
  Bits slot;
  test::add_picture(slot, 0, levels);
  const Bits line = test::classic_line(slot);
  test::write_values(work / "line.bits", line);
  std::string text = "\xEF\xBB\xBF";
  for (const int bit : line) text += bit != 0 ? "1\r\n" : "0 ";
  test::write_text(work / "text.BITS", text);
  for (const std::string name : {"line.bits", "text.BITS", "- <line.bits"}) {
    const Json result = tdm("receive " + name + " --to out.png");
    EXPECT_EQ(result["profile"], "classic");
    EXPECT_EQ(result["locked"], true);
    EXPECT_EQ(result["bit_error_rate"], 0);
    EXPECT_TRUE(is_exact("out.png")) << name;
  }
}

TEST_F(Classic, PictureAndToneCrossSoundCardsWhoseClocksDisagree) {
  tdm("send card.pgm --audio tone:800 --to line.wav");
  for (const char* effects : {"vol -0.3 highpass 20 highpass 20 speed 1.0005 rate 48k",
                              "vol 0.5 highpass 80 lowpass 18k speed 0.9995 rate 44100 remix 0 1 pad 0.73"}) {
    SCOPED_TRACE(effects);
    work.must(fmt::format("sox -R line.wav cable.wav {}", effects));
    const Json result = tdm("receive cable.wav --to out.png --to out.wav");
    EXPECT_EQ(result["slips"], 0);
    EXPECT_TRUE(is_exact("out.png"));
    const std::vector<float> sound = sound_of("out.wav");
    EXPECT_GE(test::sinad_db(std::span(sound).subspan(48000, 48000), 800, 48000), 10);
  }
}

TEST_F(Classic, CrossesTheVirtualRadio) {
  const Json result =
      over_the_air("card.pgm --rate 250k --seconds 8.7", "frequency_error=7k,clock_error=500,noise=-20",
                   "--rate 250k --to out.png");
  EXPECT_NEAR(result["carrier_offset_hz"].get<double>(), 7000, 100);
  EXPECT_TRUE(is_exact("out.png"));
}

TEST_F(Classic, SoxUnderstandsOurSpeechAndWeUnderstandIts) {
  work.must(
      "ffmpeg -v error -f lavfi -i \"flite=text='The quick brown fox jumps over the lazy dog'\" said.wav && "
      "sox -R said.wav -r 8000 speech.wav norm -8 sinc 300-3400");
  const std::vector<float> speech = sound_of("speech.wav", 16000);

  // sox packs the earliest bit lowest.
  tdm("send card.pgm --audio speech.wav --seconds 3 --to ours.bits");
  const Bits ours = test::slot_of(test::read_values<std::uint8_t>(work / "ours.bits"), 1);
  Bits packed(ours.size() / 8);
  for (std::size_t i = 0; i < 8 * packed.size(); ++i) packed[i / 8] |= ours[i] << i % 8;
  test::write_values(work / "ours.cvsd", packed);
  work.must("sox -r 8000 ours.cvsd -b 16 by_sox.wav");
  EXPECT_GT(likeness(speech, sound_of("by_sox.wav", 16000), 160), 0.8);

  work.must("sox speech.wav theirs.cvsd");
  Bits theirs;
  for (const int byte : test::read_values<std::uint8_t>(work / "theirs.cvsd")) {
    for (int i = 0; i < 8; ++i) theirs.push_back(byte >> i & 1);
  }
  test::write_values(work / "theirs.bits", test::classic_line(Bits(theirs.size()), theirs));
  tdm("receive theirs.bits --to by_us.wav");
  EXPECT_GT(likeness(speech, sound_of("by_us.wav", 16000), 160), 0.8);
}

TEST_F(Classic, APictureGoesOnAirAsItArrives) {
  work.must("ffmpeg -v error -f lavfi -i color=white:s=300x300 -frames:v 1 white.png");
  tdm("send white.png --seconds 1 --to line.bits");
  tdm("send white.png --seconds 1 --to line.wav");
  for (const std::string source :
       {"signal:line.bits", "pattern:black --pip-swap --pip signal:tdm:line.wav"}) {
    work.must("backporch tx " + source +
              " --seconds 0.8 --to air.s16 && backporch rx air.s16 --rate 16M --to tv.png");
    const auto column = decode<std::uint8_t>("tv.png", "-vf crop=2:576:200:0,format=gray -f rawvideo");
    EXPECT_GT(column[2UL * 20], 240) << source;
    EXPECT_LT(column[2UL * 300], 15) << source;
  }
}

TEST_F(Classic, MistakesAreExplainedAndCostNoFile) {
  tdm("send card.pgm --seconds 1 --to short.bits");
  test::write_values(work / "noise.bits", test::random_bits(100'000, 1));
  work.must(
      "sox -R -n -r 48000 noise.wav synth 1 whitenoise vol 0.3; cp card.pgm packed.bits; echo old >out.png");
  for (const auto& [arguments, status, words] : {
           std::tuple{"receive short.bits --to out.png", 3, "8.2 s"},
           {"receive noise.bits --to out.png", 3, "Found no TDM link"},
           {"receive noise.wav --to out.png", 3, "Found no TDM link"},
           {"receive short.bits --profile fast --to out.png", 3, "Found no fast link"},
           {"receive packed.bits --to out.png", 2, "not a bit"},
           {"receive noise.wav --to noise.wav", 2, "noise.wav"},
           {"receive short.bits", 2, "--to"},
           {"send card.pgm --to out.png", 2, "kind of line"},
           {"send card.pgm --profile classic --line-rate 1M --to x.bits", 2, "48 kbit/s"},
           {"send card.pgm --line-rate 5M --to x.bits", 2, "64k to 4M"},
           {"send card.pgm --rate 8k --to x.wav", 2, "--rate 33k"},
           {"send card.pgm --data card.pgm --to x.bits", 2, "--profile fast"},
           {"send card.pgm --audio noise.wav --to noise.wav", 2, "noise.wav"},
           {"send --to x.bits", 2, "No source"},
       }) {
    const test::Outcome outcome = work.run(fmt::format("backporch tdm {}", arguments));
    EXPECT_EQ(outcome.status, status) << arguments;
    EXPECT_NE(outcome.err.find(words), std::string::npos) << outcome.err;
  }
  EXPECT_EQ(test::read_text(work / "out.png"), "old\n");
  EXPECT_FALSE(exists(work / "x.bits") || exists(work / "x.wav"));
}

}  // namespace
}  // namespace backporch
