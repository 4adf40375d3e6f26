#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/support/sent_signal.hpp"
#include "tests/support/workspace.hpp"

namespace backporch::test {
namespace {

constexpr std::array<double, 3> kOrange{0.8, 0.4, 0.2};
constexpr double kRateHz = 13.5e6;

/// hacktv's composite signal for a flat picture, with white at the system's voltage.
SentSignal from_hacktv(const Standard& standard, std::string_view mode, const Picture& picture) {
  const Workspace workspace;
  std::string film = fmt::format("YUV4MPEG2 W720 H{} F25:1 Ip A16:15 C422\n", picture.height());
  for (int frame = 0; frame < 5; ++frame)
    film.append("FRAME\n").append(picture.bytes().begin(), picture.bytes().end());
  write_text(workspace / "flat.y4m", film);
  workspace.must(fmt::format("hacktv -m {} -s 13500000 -G 1 -t float -o sent.f32 flat.y4m", mode));
  return {read_values<float>(workspace / "sent.f32"), kRateHz, standard.raster.line_us()};
}

TEST(EncoderAgainstHacktv, LumaAndChromaAgree) {
  for (const auto& [system, mode] : {std::pair{"pal-i", "pal"}, {"ntsc-m", "ntsc"}}) {
    const Standard& standard = find_standard(system);
    const Picture picture = paint_columns(standard.raster, [](int) { return kOrange; });
    const int line = standard.raster.lines + 100;
    // Against sync and burst, and with PAL's V switch folded out.
    const auto read = [&](const SentSignal& sent) {
      const double blanking = sent.mean(line, 8.4, 8.9);
      const double sync = blanking - sent.mean(line, 1, 4);
      const SineFit fit = sent.fit(line, 25, 45, standard.subcarrier_hz());
      const std::complex<double> burst = sent.fit(line, 6.2, 7.2, standard.subcarrier_hz()).phasor;
      return std::array{(fit.level - blanking) / sync, std::abs(fit.phasor) / sync,
                        std::abs(std::arg(fit.phasor / burst))};
    };
    const auto ours = read(encode_lines({&standard, kRateHz}, picture, line));
    const auto theirs = read(from_hacktv(standard, mode, picture));
    EXPECT_NEAR(ours[0] / theirs[0], 1, 0.02) << system;
    EXPECT_NEAR(ours[1] / theirs[1], 1, 0.03) << system;
    EXPECT_NEAR(degrees(ours[2] - theirs[2]), 0, 1) << system;
  }
}

TEST(EncoderAgainstHacktv, SecamFrequenciesAgree) {
  const Standard& standard = find_standard("secam");
  const Picture picture = paint_columns(standard.raster, [](int) { return kOrange; });
  // Each line's frequency in the picture, by its rest frequency.
  const auto read = [](const SentSignal& sent) {
    std::array<double, 2> hz{};
    for (const int line : {725, 726})
      hz[sent.frequency_hz(line, 7, 9.5, 4.33e6) > 4.33e6] = sent.frequency_hz(line, 30, 40, 4.2e6);
    return hz;
  };
  const auto ours = read(encode_lines({&standard, kRateHz}, picture, 726));
  const auto theirs = read(from_hacktv(standard, "secam", picture));
  EXPECT_NEAR(ours[0], theirs[0], 4e3);
  EXPECT_NEAR(ours[1], theirs[1], 4e3);
  EXPECT_GT(std::min(ours[0], ours[1]), 4e6);
}

}  // namespace
}  // namespace backporch::test
