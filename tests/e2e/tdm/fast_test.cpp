#include "tests/e2e/tdm/tdm_fixture.hpp"

namespace backporch {
namespace {

class Fast : public Tdm {
 protected:
  /// Three seconds of moving colour. At two seconds a corner turns white and a tone begins.
  void make_film() const {
    work.must(
        "ffmpeg -v error -f lavfi -i \"testsrc2=s=352x288:r=25,drawbox=0:0:64:64:black:fill,"
        "drawbox=0:0:64:64:white:fill:enable='gte(n,50)',setsar=0\" -f lavfi -i "
        "\"aevalsrc='0.5*sin(2*PI*1000*t)*gte(t,2)':s=48000\" -t 3 -c:v rawvideo -c:a pcm_s16le film.nut");
  }

  std::vector<double> picture_times(const std::string& file) const {
    std::istringstream lines(work.must(
        "ffprobe -v error -select_streams v -show_entries packet=pts_time -of default=nw=1:nk=1 " + file));
    return {std::istream_iterator<double>(lines), {}};
  }

  void expect_in_step(const std::string& file) const {
    const auto corner =
        decode<std::uint8_t>(file, "-vsync passthrough -vf crop=32:32:0:0,scale=1:1,format=gray -f rawvideo");
    const auto flash = std::ranges::find_if(corner, [](int level) { return level > 128; }) - corner.begin();
    const std::vector<float> sound = sound_of(file);
    const auto tone = std::ranges::find_if(sound, [](float x) { return x > 0.25; }) - sound.begin();
    EXPECT_NEAR(picture_times(file).at(flash), 2, 0.002);
    EXPECT_NEAR(tone / 48000.0, 2, 0.002);
  }
};

TEST_F(Fast, CarriesTwentyFiveColourPicturesASecondWithSoundInStepAndData) {
  make_film();
  test::write_text(work / "note.txt", "Grüße from the far end\n");
  EXPECT_EQ(tdm("send film.nut --profile fast --data note.txt --to air.cs16")["pictures"], 75);
  const Json result = tdm("receive air.cs16 --to out.mkv --data got.txt");
  EXPECT_EQ(result["profile"], "fast");
  EXPECT_EQ(result["line_rate"], 1'000'000);
  EXPECT_EQ(result["pictures"], 75);
  EXPECT_EQ(result["damaged_frames"], 0);
  EXPECT_EQ(test::read_text(work / "got.txt"), test::read_text(work / "note.txt"));
  expect_in_step("out.mkv");

  const auto sent = decode<std::uint8_t>("film.nut", "-pix_fmt yuv420p -f rawvideo");
  const auto received = decode<std::uint8_t>("out.mkv", "-pix_fmt yuv420p -f rawvideo");
  ASSERT_EQ(received.size(), 75 * 352 * 288 * 3 / 2);
  double error = 0;
  for (std::size_t i = 0; i < sent.size(); ++i) error += std::pow(sent[i] - received[i], 2);
  EXPECT_GT(10 * std::log10(255.0 * 255 * sent.size() / error), 32);
}

TEST_F(Fast, RecoversFromADropoutWithinASecondAndStillInStep) {
  make_film();
  tdm("send film.nut --line-rate 1Mbit/s --to air.cs16");
  const auto air = test::read_values<std::uint32_t>(work / "air.cs16");
  // The worst place is over a key picture. The samples may be lost altogether, as in an overrun.
  for (const bool cut_out : {false, true}) {
    auto harmed = air;
    const auto from = harmed.begin() + 2'000'000 * 90 / 100;
    cut_out ? void(harmed.erase(from, from + 200'001)) : void(std::fill_n(from, 200'000, 0));
    test::write_values(work / "harmed.cs16", harmed);
    EXPECT_EQ(tdm("receive harmed.cs16 --rate 2M --to out.mkv")["locked"], true);
    const std::vector<double> times = picture_times("out.mkv");
    EXPECT_EQ(std::ranges::count_if(times, [](double time_s) { return time_s > 1.43; }), 39);
    EXPECT_LT(times.size(), 75);
    expect_in_step("out.mkv");
  }
}

TEST_F(Fast, TheSlowestAndFastestLinesAreFoundUnaided) {
  for (const auto& [options, file, rate, width] :
       {std::tuple{"--line-rate 64k", "line.wav", 64'000, 128},
        {"--line-rate 4M --protection light", "line.bits", 4'000'000, 704}}) {
    tdm(fmt::format("send pattern:bars {} --to {}", options, file));
    EXPECT_EQ(tdm(fmt::format("receive {} --to out.png", file))["line_rate"], rate);
    const auto rgb =
        decode<std::uint8_t>("out.png", fmt::format("-vf crop=2:2:{}:20 -f rawvideo", width * 11 / 16));
    EXPECT_NEAR(rgb[0], 191, 20) << "the red bar";
    EXPECT_LT(rgb[1] + rgb[2], 40);
  }
}

TEST_F(Fast, TheTesterFindsTheErrorsThatTheoryGivesOverTheVirtualRadio) {
  // A signal at -6 dB in twice its bit rate, over noise at -9 dB, has an Eb/N0 of 6 dB.
  const Json result =
      over_the_air("--test --line-rate 1M --seconds 1", "noise=-9,frequency_error=12k,clock_error=-500", "");
  EXPECT_EQ(result["profile"], "test");
  EXPECT_NEAR(result["line_rate"].get<double>(), 1e6, 1000);
  EXPECT_GT(result["bits_checked"], 200'000);
  EXPECT_GT(result["bit_error_rate"], std::erfc(std::pow(10, 6.3 / 20)));
  EXPECT_LT(result["bit_error_rate"], std::erfc(std::pow(10, 5.5 / 20)));
}

}  // namespace
}  // namespace backporch
