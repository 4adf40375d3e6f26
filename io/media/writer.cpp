#include "io/media/writer.hpp"

#include <fmt/core.h>

#include <utility>

#include "dsp/error.hpp"
#include "dsp/names.hpp"
#include "io/media/recorder.hpp"
#include "io/media/stills.hpp"

namespace backporch {
namespace {

namespace fs = std::filesystem;

// Clusters and fragments of half a second bound what a killed recording loses. Lossless H.264 is as
// small as FFV1 for a third of the work.
constexpr std::array kRecipes{
    Recipe{.extension = ".mkv",
           .container = "matroska",
           .container_options = "cluster_time_limit=500",
           .picture_encoder = "libx264",
           .picture_options = "preset=ultrafast:tune=zerolatency:qp=0:g=50",
           .fallback_encoder = AV_CODEC_ID_FFV1,
           .pixel_format = AV_PIX_FMT_YUV422P,
           .sound_encoder = "pcm_s16le",
           .sample_format = AV_SAMPLE_FMT_S16,
           .time_stamps = true},
    Recipe{.extension = ".mp4",
           .container = "mp4",
           .container_options = "movflags=+empty_moov+delay_moov+default_base_moof:frag_duration=500000",
           .picture_encoder = "libx264",
           .picture_options = "preset=superfast:tune=zerolatency:crf=18:g=50",
           .fallback_encoder = AV_CODEC_ID_MPEG4,
           .pixel_format = AV_PIX_FMT_YUV420P,
           .sound_encoder = "aac",
           .sample_format = AV_SAMPLE_FMT_FLTP,
           .time_stamps = true},
    Recipe{.extension = ".y4m",
           .container = "yuv4mpegpipe",
           .picture_encoder = "wrapped_avframe",
           .pixel_format = AV_PIX_FMT_YUV422P},
    Recipe{.extension = ".wav",
           .container = "wav",
           .container_options = "rf64=auto:fflags=+bitexact",
           .sound_encoder = "pcm_s16le",
           .sample_format = AV_SAMPLE_FMT_S16}};

std::string extension_of(const fs::path& path) { return lower_case(path.extension().string()); }

const Recipe* recipe_for(const fs::path& path) {
  const auto found = std::ranges::find(kRecipes, extension_of(path), &Recipe::extension);
  return found != kRecipes.end() ? &*found : nullptr;
}

class LastPicture : public ProgrammeSink {
 public:
  explicit LastPicture(fs::path path) : path_(std::move(path)) {
    const OutputFile trial(path_);  // A name that cannot be written should fail now, not after an hour.
  }

  void write_picture(const Picture& picture, double /*time_s*/) override { last_ = picture; }

  void finish() override {
    if (!last_.empty()) write_file(path_, encode_png(std::exchange(last_, {})));
  }

 private:
  fs::path path_;
  Picture last_;
};

}  // namespace

bool is_media_output(const fs::path& path) {
  return extension_of(path) == ".png" || recipe_for(path) != nullptr;
}

std::unique_ptr<ProgrammeSink> open_media_output(const fs::path& path, const OutputFormat& format) {
  if (extension_of(path) == ".png") return std::make_unique<LastPicture>(path);
  if (const Recipe* recipe = recipe_for(path)) return std::make_unique<Recorder>(path, *recipe, format);
  throw InputError(fmt::format("Cannot tell what to write in {}", path.string()),
                   "End its name in .png, .wav, .mkv, .mp4 or .y4m");
}

}  // namespace backporch
