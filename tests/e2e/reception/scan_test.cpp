#include <fmt/core.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "tests/e2e/reception/reception.hpp"

namespace backporch::test {
namespace {

std::string private_air() { return fmt::format("sim:air=scan{}", getpid()); }

TEST(Scan, ListsTheOneStationOnAirWithItsThumbnail) {
  const Workspace folder;
  // The transmitter is on the air once a scan of its own channel finds it.
  const Outcome outcome = folder.run(fmt::format(
      "backporch tx pattern:bars --system pal-i --channel 22 --to {0},lossless=1,level=-20 & sender=$!\n"
      "trap 'kill $sender; wait' EXIT\n"
      "while kill -0 $sender; do backporch scan {0} --channel 22 --thumbnails none > table && break; done\n"
      "backporch scan {0} --channel 21,22,23 --json",
      private_air()));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_NE(read_text(folder / "table").find("479.250  pal-i"), std::string::npos);

  const auto document = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(document["channels_scanned"], 3);
  ASSERT_EQ(document["stations"].size(), 1) << outcome.out;
  const auto& station = document["stations"][0];
  EXPECT_EQ(station["channel"], "22");
  EXPECT_EQ(station["system"], "pal-i");
  EXPECT_NEAR(station["frequency_hz"].get<double>(), 479.25e6, 50);
  EXPECT_NEAR(station["level_db"].get<double>(), -22, 2);
  EXPECT_EQ(station["sound"], true);
  EXPECT_LE(bars_error(load_image(folder / station["thumbnail"].get<std::string>(), 720, 576), 100, 200), 12);
}

TEST(Scan, SaysWhenThereIsNothingAndRefusesAFile) {
  const Workspace folder;
  const Outcome empty =
      folder.run(fmt::format("backporch scan {},noise=-30 --channel E5 --json", private_air()));
  EXPECT_EQ(empty.status, 3) << empty.err;
  EXPECT_TRUE(nlohmann::json::parse(empty.out)["stations"].empty());
  EXPECT_FALSE(std::filesystem::exists(folder / "backporch-scan"));
  EXPECT_EQ(folder.run("backporch scan capture.cs16").status, 2);
  EXPECT_NE(folder.run("backporch scan sim: --plan mars").err.find("europe"), std::string::npos);
}

}  // namespace
}  // namespace backporch::test
