#include "io/alsa/alsa.hpp"

#include <alsa/asoundlib.h>
#include <fmt/core.h>

#include <algorithm>

#include "dsp/maths.hpp"
#include "dsp/sound/drift_resampler.hpp"
#include "io/alsa/pcm.hpp"

namespace backporch {
namespace {

/// What is queued just before a write. It is about as long as a picture takes to reach the screen.
constexpr std::size_t kCushion = kSoundRateHz * 50 / 1000;
/// More than this above the cushion would take the resampler too long to work off.
constexpr std::size_t kMaxExcess = kSoundRateHz * 200 / 1000;
constexpr std::size_t kFade = kSoundRateHz * 5 / 1000;

class Capture : public SoundSource {
 public:
  explicit Capture(const std::string& name) : pcm_({.name = name, .rate_hz = kSoundRateHz}) {}

  Pace pace() const override { return Pace::live; }

  Read read(std::span<float> sound) override {
    const std::size_t count = pcm_.read(sound);
    return {count, count > 0 ? ReadStatus::ok : ReadStatus::waiting};
  }

 private:
  AlsaPcm pcm_;
};

class Playback : public ProgrammeSink {
 public:
  explicit Playback(const std::string& name)
      : pcm_({.name = name, .direction = AlsaPcm::Direction::playback, .rate_hz = kSoundRateHz}),
        cushion_(std::min(std::max(kCushion, 2 * pcm_.period_samples()), pcm_.buffer_samples() / 2)),
        resampler_(static_cast<double>(cushion_)) {}

  void write_sound(std::span<const float> sound, double /*time_s*/) override {
    std::size_t fill = pcm_.queued();
    if (fill == 0) {
      // The card has run dry, or has yet to start.
      pcm_.write(std::vector<float>(cushion_));
      fill = cushion_;
      faded_in_ = 0;
    }
    // A writer that catches up after a stall would otherwise leave the sound late.
    skipping_ = fill > cushion_ + (skipping_ ? 0 : kMaxExcess);
    if (skipping_) {
      faded_in_ = 0;
      return;
    }

    resampled_.resize(DriftResampler::max_output(sound.size()));
    resampled_.resize(resampler_.process(sound, resampled_, static_cast<double>(fill)));
    for (std::size_t i = 0; i < resampled_.size() && faded_in_ < kFade; ++i) {
      resampled_[i] *= static_cast<float>(faded_in_++) / kFade;
    }
    pcm_.write(resampled_);
  }

  void finish() override { pcm_.drain(); }

 private:
  AlsaPcm pcm_;
  std::size_t cushion_;
  DriftResampler resampler_;
  std::vector<float> resampled_;
  std::size_t faded_in_ = 0;
  bool skipping_ = false;
};

void list_card(snd_ctl_t* control, std::vector<SoundDeviceEntry>& entries) {
  snd_ctl_card_info_t* card = nullptr;
  snd_pcm_info_t* pcm = nullptr;
  snd_ctl_card_info_alloca(&card);
  snd_pcm_info_alloca(&pcm);
  if (snd_ctl_card_info(control, card) < 0) return;

  for (int device = -1; snd_ctl_pcm_next_device(control, &device) == 0 && device >= 0;) {
    SoundDeviceEntry entry{fmt::format("alsa:plughw:{},{}", snd_ctl_card_info_get_id(card), device)};
    const auto has = [&](snd_pcm_stream_t stream) {
      snd_pcm_info_set_device(pcm, device);
      snd_pcm_info_set_subdevice(pcm, 0);
      snd_pcm_info_set_stream(pcm, stream);
      if (snd_ctl_pcm_info(control, pcm) < 0) return false;
      entry.label = fmt::format("{}, {}", snd_ctl_card_info_get_name(card), snd_pcm_info_get_name(pcm));
      return true;
    };
    entry.capture = has(SND_PCM_STREAM_CAPTURE);
    entry.playback = has(SND_PCM_STREAM_PLAYBACK);
    entries.push_back(entry);
  }
}

}  // namespace

std::unique_ptr<SoundSource> open_sound_capture(const std::string& name) {
  return std::make_unique<Capture>(name);
}

std::unique_ptr<ProgrammeSink> open_sound_playback(const std::string& name) {
  return std::make_unique<Playback>(name);
}

std::vector<SoundDeviceEntry> list_sound_devices() {
  std::vector<SoundDeviceEntry> entries;
  for (int card = -1; snd_card_next(&card) == 0 && card >= 0;) {
    snd_ctl_t* opened = nullptr;
    if (snd_ctl_open(&opened, fmt::format("hw:{}", card).c_str(), 0) < 0) continue;
    const std::unique_ptr<snd_ctl_t, int (*)(snd_ctl_t*)> control(opened, snd_ctl_close);
    list_card(control.get(), entries);
  }
  return entries;
}

}  // namespace backporch
