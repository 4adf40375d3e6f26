#include <fmt/core.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "tests/support/workspace.hpp"

namespace backporch::test {
namespace {

using Json = nlohmann::json;

class Measure : public testing::Test {
 protected:
  Json measure(const std::string& arguments) const {
    return Json::parse(folder_.must("backporch measure --json " + arguments));
  }

  static double value(const Json& report, const std::string& name) {
    return report.at("measurements").at(name).at("value");
  }

  static void expect_inequality(const Json& report, double gain_db, double delay_ns, double within_db,
                                double within_ns) {
    EXPECT_NEAR(value(report, "chroma_luma_gain_db"), gain_db, within_db);
    EXPECT_NEAR(value(report, "chroma_luma_delay_ns"), delay_ns, within_ns);
    fmt::print("  {}: {:+.4f} dB, {:+.2f} ns\n", report.at("system").get<std::string>(),
               value(report, "chroma_luma_gain_db"), value(report, "chroma_luma_delay_ns"));
  }

  void make_composite(const std::string& name, const std::string& options = "") const {
    folder_.must(fmt::format("backporch tx pattern:bars --seconds 0.12 --to {} {}", name, options));
  }

  Workspace folder_;
};

TEST_F(Measure, OurOwnLinkReadsZero) {
  for (const char* options :
       {"--system pal-b", "--system pal-i --rate 20M", "--system pal-d --rate 17.1234M", "--system ntsc-m",
        "--system pal-b --rate 13.5M", "--system pal-b --modulation dsb --rate 20M"}) {
    SCOPED_TRACE(options);
    folder_.must(fmt::format("backporch tx pattern:bars --seconds 0.2 --to rf.sigmf-data {}", options));
    expect_inequality(measure("rf.sigmf-data"), 0, 0, 0.1, 5);
  }
}

TEST_F(Measure, ReadsTheCarriers) {
  folder_.must("backporch tx pattern:bars --audio tone:400 --seconds 0.3 --to rf.sigmf-data");
  const Json report = measure("rf.sigmf-data");
  EXPECT_NEAR(value(report, "modulation_depth_percent"), 87.5, 0.3);
  EXPECT_NEAR(value(report, "vision_sound_ratio_db"), 13, 0.3);
  EXPECT_NEAR(value(report, "sound_deviation_hz"), 50e3, 1e3);
}

TEST_F(Measure, ReadsHacktv) {
  for (const std::string mode : {"b", "m"}) {
    folder_.must("{ hacktv -m " + mode +
                 " --vits --nonicam -G 1 -s 18000000 -t int16 -o file:/dev/stdout test || true; } | head -c "
                 "14000000 > peer.cs16");
    const Json report = measure("peer.cs16 --rate 18M");
    expect_inequality(report, 0, 0, 0.1, 5);
    EXPECT_NEAR(value(report, "pulse_bar_percent"), 100, 2);
    EXPECT_NEAR(value(report, "multiburst_2000khz_db"), 0, 0.1);
    EXPECT_LT(value(report, "differential_gain_percent"), 1);
  }
}

TEST_F(Measure, ReadsTheTestDiscWithNoOptions) {
  const auto disc = capture("pal-test-disc.tbc");
  if (!disc) GTEST_SKIP() << "The captures are absent";
  const Json report = measure("'" + disc->string() + "'");
  EXPECT_NEAR(value(report, "snr_unweighted_db"), 37, 2);
  EXPECT_NEAR(value(report, "chroma_luma_gain_db"), 1, 0.5);
  for (const Json& found : report["elements"]) {
    if (found["element"] == "modulated pulse") {
      EXPECT_EQ(found["line"], 19);
    }
  }
  EXPECT_TRUE(report["measurements"].contains("k2t_percent"));
  EXPECT_TRUE(report["measurements"].contains("differential_gain_percent"));
  EXPECT_NEAR(value(report, "multiburst_1000khz_db"), 0, 1.5);
}

TEST_F(Measure, EqualiseRemovesWhatDistortAdds) {
  for (const auto& [system, gain_db, delay_ns] :
       {std::tuple{"pal", -3, 100}, {"pal", 3, -100}, {"ntsc", 3, 100}, {"ntsc", -3, -100}}) {
    make_composite("clean.f32", fmt::format("--system {}", system));
    folder_.must(
        fmt::format("backporch distort clean.f32 --rate 16M --to bad.f32 --chroma-gain {} --chroma-delay {}",
                    gain_db, delay_ns));
    expect_inequality(measure("bad.f32 --rate 16M"), gain_db, delay_ns, 0.02, 1);
    // From 60 ms on.
    folder_.must(
        "backporch equalise bad.f32 --rate 16M --to good.f32 && tail -c +3840001 good.f32 > late.f32");
    expect_inequality(measure("late.f32 --rate 16M"), 0, 0, 0.1, 3);
  }
}

TEST_F(Measure, ReadsAnOscilloscopeCaptureOfOneLine) {
  make_composite("video.f32", "--rate 40M --chroma-gain -2 --chroma-delay 80");
  const auto volts = read_values<float>(folder_ / "video.f32");
  std::string csv = "TIME,CH1\n";
  for (int i = 0; i < 40 * 66; ++i)
    csv += fmt::format("{:.4e},{:.4f}\n", i / 40e6, volts.at(40 * 16 * 64 - 80 + i) + 0.4);
  write_text(folder_ / "scope.csv", csv);
  expect_inequality(measure("scope.csv"), -2, 80, 0.02, 1);
}

TEST_F(Measure, ReadsTheSlowPatterns) {
  folder_.must("backporch tx pattern:field-square --seconds 0.1 --hum 4 --to sag.f32");
  EXPECT_GT(value(measure("sag.f32 --rate 16M"), "field_time_percent"), 1);
  folder_.must("backporch tx pattern:bounce --seconds 1.6 --rate 13.5M --to bounce.u8");
  EXPECT_LT(value(measure("bounce.u8 --rate 13.5M"), "long_time_percent"), 0.3);
}

TEST_F(Measure, LimitsSetTheExitStatusAndAReferenceIsSubtracted) {
  make_composite("bench.f32", "--chroma-delay 60");
  make_composite("device.f32", "--chroma-delay 75");
  write_text(folder_ / "limits.toml", "chroma_luma_delay_ns = 20\n");
  const std::string run = "backporch measure device.f32 --rate 16M --limits limits.toml ";
  EXPECT_EQ(folder_.run(run + "--csv out.csv --html out.html").status, 1);
  EXPECT_NE(read_text(folder_ / "out.csv").find(",ns,-20,20,fail,"), std::string::npos);
  EXPECT_NE(read_text(folder_ / "out.html").find("<svg"), std::string::npos);

  folder_.must("backporch measure bench.f32 --rate 16M --save-reference bench.json");
  expect_inequality(Json::parse(folder_.must(run + "--reference bench.json --json")), 0, 15, 0.02, 1);
}

TEST_F(Measure, RefusesBadRequestsAndLosesNothing) {
  make_composite("video.f32");
  const std::string before = read_text(folder_ / "video.f32");
  for (const char* options :
       {"--csv video.f32", "--csv a --html a", "--html no/folder.html", "--json --csv -", "--line 0",
        "--line 17.5", "--line 600 --system ntsc --csv a", "--limits none", "--reference video.f32"}) {
    const Outcome outcome = folder_.run(fmt::format("backporch measure video.f32 --rate 16M {}", options));
    EXPECT_GE(outcome.status, 2) << options;
    EXPECT_EQ(outcome.out, "") << options;
  }
  EXPECT_TRUE(read_text(folder_ / "video.f32") == before);
  EXPECT_FALSE(std::filesystem::exists(folder_ / "a"));

  write_values(folder_ / "flat.f32", std::vector<float>(100'000, 0.25F));
  EXPECT_EQ(folder_.run("backporch measure flat.f32 --rate 16M").status, 3);
}

TEST_F(Measure, LeavesOutWhatIsNotThere) {
  make_composite("video.f32", "--its off");
  const Json report = measure("video.f32 --rate 16M");
  EXPECT_TRUE(report["unavailable"].contains("chroma_luma_gain_db"));
  EXPECT_NEAR(value(report, "red_phase_error_deg"), 0, 0.5);
  make_composite("video.f32");
  EXPECT_TRUE(measure("video.f32 --rate 16M --line 330")["unavailable"].contains("chroma_luma_gain_db"));
}

TEST_F(Measure, TheCalculatorWorksBothWays) {
  const Json solved = Json::parse(folder_.must("backporch calculate --y1 195 --y2 -49 --ymax 843 --json"));
  EXPECT_NEAR(solved["chroma_luma_gain_db"], -3, 0.02);
  EXPECT_NEAR(solved["chroma_luma_delay_ns"], 300, 2);
  const std::string table = folder_.must("backporch calculate --chroma-gain -3,0 --chroma-delay 300");
  EXPECT_NE(table.find("+0.195   -0.049    0.843"), std::string::npos) << table;
  EXPECT_EQ(folder_.run("backporch calculate --y1 0.1 --y2 0.1 --ymax 1").status, 2);
}

}  // namespace
}  // namespace backporch::test
