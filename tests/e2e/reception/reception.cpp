#include "tests/e2e/reception/reception.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "dsp/standard/standard.hpp"

namespace backporch::test {
namespace {

/// Under the bars: skin, sky, foliage and others that are nowhere near a primary.
constexpr std::array<Rgb, 8> kEverydayColours{{{128, 128, 128},
                                               {194, 150, 130},
                                               {98, 122, 157},
                                               {87, 108, 67},
                                               {214, 126, 44},
                                               {94, 60, 108},
                                               {157, 188, 64},
                                               {48, 48, 48}}};

RgbImage card() {
  RgbImage image{768, 576, {}};
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      for (const double value : (y < image.height / 2 ? kEbuBars : kEverydayColours)[8 * x / image.width]) {
        image.bytes.push_back(static_cast<std::uint8_t>(value));
      }
    }
  }
  return image;
}

}  // namespace

double Received::flat_colour_error() const {
  double worst = 0;
  for (int column = 0; column < 8; ++column) {
    Patch patch{9 + 702 * (2 * column + 1) / 16 - 12, picture.height / 8, 24, picture.height / 4};
    worst = std::max(worst, colour_error(mean_rgb(picture, patch), kEbuBars[column]));
    patch.top += picture.height / 2;
    worst = std::max(worst, colour_error(mean_rgb(picture, patch), kEverydayColours[column]));
  }
  testing::Test::RecordProperty("flat_colour_error", fmt::format("{:.1f}", worst));
  return worst;
}

double Received::tone_sinad_db() const {
  if (sound.size() < 6000) return 0;
  return sinad_db(std::span(sound).last(5280).first(4800), 1000, kSoundRateHz);
}

Air ReceptionTest::send(const std::string& hacktv_options, double rate_hz, double seconds) {
  const std::filesystem::path film = folder / "card.nut";
  if (!std::filesystem::exists(film)) {
    write_values(folder / "card.rgb", card().bytes);
    folder.must(
        "ffmpeg -v error -stream_loop -1 -f rawvideo -pix_fmt rgb24 -s 768x576 -r 5 -i card.rgb -f lavfi "
        "-i 'aevalsrc=0.5*sin(2*PI*1000*t):s=32000' -t 2 -c:v rawvideo -c:a pcm_s16le -ac 2 card.nut");
  }
  return Air::from_hacktv(fmt::format("{} '{}'", hacktv_options, film.string()), rate_hz, seconds);
}

Received ReceptionTest::receive(const Air& air) {
  write_values(folder / "air.cf32", air.iq);
  return receive_file(folder / "air.cf32", air.rate_hz);
}

Received ReceptionTest::receive_file(const std::filesystem::path& path, double rate_hz) {
  const Outcome outcome = folder.run(fmt::format(
      "backporch rx '{}' --rate {:.0f} --to got.png --to got.wav --json", path.string(), rate_hz));
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  const auto summary = nlohmann::json::parse(outcome.out);
  const std::string system = summary["system"];
  folder.must("sox got.wav -t f32 -c 1 got.f32");
  return {system,
          summary["locked"],
          summary["colour"],
          summary["fields"],
          summary["carrier_offset_hz"],
          outcome.err,
          load_image(folder / "got.png", kPictureWidth, find_standard(system).raster.picture_height),
          read_values<float>(folder / "got.f32")};
}

}  // namespace backporch::test
