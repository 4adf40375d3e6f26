#include <gtest/gtest.h>

#include <random>

#include "tests/support/workspace.hpp"

namespace backporch {
namespace {

class Mistakes : public testing::Test {
 protected:
  /// The command must end with this status, and say each of these things.
  void expect(const std::string& command, int status, std::initializer_list<std::string_view> phrases) {
    const test::Outcome outcome = work.run(command);
    EXPECT_EQ(outcome.status, status) << command << "\n" << outcome.err;
    for (const std::string_view phrase : phrases) {
      EXPECT_NE(outcome.err.find(phrase), std::string::npos)
          << command << "\nlacks " << phrase << ": " << outcome.err;
    }
  }

  test::Workspace work;
};

TEST_F(Mistakes, BadFilesAreNamedAndLeaveNoOutput) {
  std::mt19937 random(1);
  std::vector<std::int16_t> noise(4'000'000);
  for (std::int16_t& value : noise)
    value = static_cast<std::int16_t>(std::normal_distribution(0., 3000.)(random));
  test::write_values(work / "noise.cs16", noise);
  work.must("touch empty.cs16 empty.png; backporch tx pattern:bars --seconds 0.00005 --to short.cs16");

  expect("backporch rx missing.cs16 --rate 16M --to out.png", 2, {"missing.cs16"});
  expect("backporch rx empty.cs16 --rate 16M --to out.png", 2, {"empty"});
  expect("backporch rx noise.cs16 --to out.png", 2, {"--rate"});
  expect("backporch rx noise.cs16 --rate 16M --to out.png --to out.mkv", 3,
         {"no television signal", "noise"});
  expect("backporch rx noise.cs16 --format s16 --rate 16M --to out.png", 3, {"no television signal"});
  expect("backporch rx short.cs16 --rate 16M --to out.png", 3, {"truncated", "40 ms"});
  expect("backporch tx missing.mkv --to out.cs16", 2, {"missing.mkv"});
  expect("backporch tx pattern:bars missing.mkv --to out.cs16", 2, {"missing.mkv"});
  expect("backporch tx pattern:bars empty.png --to out.cs16", 2, {"empty"});
  expect("backporch tx pattern:bars --pip signal:noise.cs16 --source-rate 16M --to out.cs16", 3,
         {"noise.cs16"});
  expect("backporch tx empty.png --to out.cs16", 2, {"empty"});
  EXPECT_EQ(work.must("ls"), "empty.cs16\nempty.png\nnoise.cs16\nshort.cs16\n");
}

TEST_F(Mistakes, BadOptionsSayWhatWouldWorkAndOverwriteNothing) {
  test::write_text(work / "out.cs16", "precious");
  const std::string tx = "backporch tx pattern:bars --seconds 0.1 --to out.cs16 ";
  expect(tx + "--system pal-z", 2, {"pal-z", "pal-b", "secam-l"});
  expect(tx + "--rate 4M", 2, {"MS/s", "--colour off"});
  expect(tx + "--rate 7M --colour off --system pal-d", 2, {"MS/s", "--sound off"});
  expect(tx + "--rate fast", 2, {"--rate", "16M"});
  expect(tx + "--channel Q9", 2, {"Q9"});
  expect(tx + "--pip-scale 0.5", 2, {"--pip SOURCE"});
  expect(tx + "--chroma-gain 13", 2, {"-12 to 12"});
  expect("backporch tx pattern:bras --to out.cs16", 2, {"bras", "bars", "multiburst"});
  expect("backporch tx --to out.cs16", 2, {"pattern:bars"});
  expect("backporch distort out.cs16 --rate 16M --to out.cs16", 2, {"both the input and the output"});
  expect("backporch rx out.cs16 --rate 16M --to picture.bmp", 2, {".png"});
  expect("backporch rx out.cs16 --rate 16M --to nowhere/picture.png", 2, {"nowhere"});
  expect("backporch", 2, {"tx", "rx"});
  EXPECT_EQ(work.must("ls; cat out.cs16"), "out.cs16\nprecious");
}

TEST_F(Mistakes, ARecordingIsNotItsOwnOutputAndCompositeHasNoSound) {
  work.must("backporch tx pattern:bars --seconds 0.05 --to a.sigmf-meta --format s16");
  expect("backporch distort a.sigmf-meta --to a.sigmf-data", 2, {"both the input and the output"});
  expect("backporch rx a.sigmf-meta --to a.wav", 2, {"no sound"});
}

TEST_F(Mistakes, NoNameForARecordingLetsItBeOverwritten) {
  work.must(R"(backporch tx pattern:bars --seconds 0.05 --to a.sigmf-meta --format s16
    backporch tx pattern:bars --seconds 0.05 --to a.tbc
    cp a.sigmf-meta b.Sigmf-Meta; cp a.sigmf-data b.SIGMF-DATA; cp a.sigmf-data raw.s16
    sed 's/"core:datatype"/"core:dataset": "raw.s16", &/' a.sigmf-meta > c.sigmf-meta
    md5sum * > sums)");
  for (const std::string command :
       {"measure a.sigmf --csv a.sigmf-data", "distort b.Sigmf-Meta --to b.SIGMF-DATA",
        "distort c.sigmf-meta --to raw.s16", "measure a.tbc --save-reference a.tbc.json"}) {
    expect("backporch " + command, 2, {"both the input and the output"});
  }
  work.must(
      "md5sum -c sums && backporch distort a.sigmf-meta --to a.sigmf && backporch measure b.Sigmf-Meta");
}

TEST_F(Mistakes, AFewLinesMakeNoPicture) {
  work.must("backporch tx pattern:bars --seconds 0.0012 --to - --format f32 | tail -c 12000 > a.f32");
  expect("backporch rx a.f32 --rate 16M --to a.png --to a.mkv", 3, {"too few lines", "40 ms"});
  EXPECT_EQ(work.must("ls"), "a.f32\n");
}

TEST_F(Mistakes, AFullDiskIsADeviceFailure) {
  expect("backporch tx pattern:bars --to /dev/full --format cs16", 3, {"space"});
}

}  // namespace
}  // namespace backporch
