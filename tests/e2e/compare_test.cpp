#include <fmt/core.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/support/workspace.hpp"

namespace backporch::test {
namespace {

using testing::HasSubstr;

struct Compare : testing::Test {
  Compare() {
    folder.must(fmt::format("ffmpeg -v error -i {} -s 720x576 a.png", photograph("coffee.png").string()));
  }

  nlohmann::json compare(const std::string& arguments) const {
    return nlohmann::json::parse(folder.must("backporch compare --json " + arguments));
  }

  Workspace folder;
};

TEST_F(Compare, AgreesWithFfmpegOnAPictureWhoseChromaItShifted) {
  folder.must("ffmpeg -v error -i a.png -vf format=yuv444p,chromashift=cbh=2:crh=2,format=rgb24 b.png");
  const auto found = compare("a.png b.png --to sheet.png --edges Canny");
  EXPECT_NEAR(found["chroma_shift_ns"], 2 / 0.0135, 2);
  EXPECT_NEAR(found["chroma_gain_db"], 0, 0.05);
  const std::string peer =
      folder.must("ffmpeg -i a.png -i b.png -lavfi psnr -f null - 2>&1 | grep -oP 'average:\\K[0-9.]+'");
  EXPECT_NEAR(found["psnr_db"], std::stod(peer), 0.002);
  EXPECT_EQ(found["picture"]["histogram"]["red"].size(), 256);
  EXPECT_EQ(found["edge_difference"].size(), 5);
  EXPECT_THAT(folder.must("ffprobe -v error -show_entries stream=width -of csv=p=0 sheet.png"),
              HasSubstr("2224"));
}

TEST_F(Compare, ReadsTheDelayThatDistortAdded) {
  folder.must(
      "backporch tx a.png --rate 16M --seconds 0.2 --to a.f32 && "
      "backporch distort a.f32 --rate 16M --chroma-delay -100 --to b.f32 && backporch rx b.f32 --rate 16M "
      "--to b.png");
  const auto found = compare("a.png b.png");
  EXPECT_NEAR(found["chroma_shift_ns"], -100, 8);
  EXPECT_NEAR(found["luma_shift_ns"], 0, 8);
}

TEST_F(Compare, IdenticalGreyAndScaledPictures) {
  const std::string grey = photograph("text.png");
  const auto same = compare(grey + " " + grey);
  EXPECT_EQ(same["identical"], true);
  EXPECT_TRUE(same["psnr_db"].is_null());
  EXPECT_FALSE(same.contains("chroma_shift_ns"));
  EXPECT_TRUE(same["unavailable"].contains("chroma_shift_ns"));
  EXPECT_THAT(folder.must("backporch compare a.png " + grey), HasSubstr("448x172 (the reference was scaled"));
}

TEST_F(Compare, RefusesToHarmItsInputs) {
  const std::string before = read_text(folder / "a.png");
  for (const auto& [arguments, words] :
       {std::pair{"a.png a.png --to ./a.png", "both the input and the output"},
        std::pair{"a.png absent.png --to sheet.png", "absent.png"},
        std::pair{"a.png a.png --edges sharp", "prewitt"}}) {
    const Outcome outcome = folder.run(std::string("backporch compare ") + arguments);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(words));
  }
  EXPECT_EQ(read_text(folder / "a.png"), before);
  EXPECT_FALSE(std::filesystem::exists(folder / "sheet.png"));
}

}  // namespace
}  // namespace backporch::test
