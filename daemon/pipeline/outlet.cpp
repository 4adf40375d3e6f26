#include "daemon/pipeline/outlet.hpp"

#include <optional>
#include <utility>

#include "dsp/standard/raster.hpp"
#include "io/media/generators.hpp"
#include "io/media/scan_converter.hpp"

namespace backporch {
namespace {

/// Sound outlasts a stall of this long, though the pictures are lost.
constexpr std::size_t kSoundInHand = kSoundRateHz;

constexpr std::chrono::milliseconds kCardInterval{250};

std::size_t parcels_for(Outlet::Kind kind, bool real_time) {
  // A screen wants the newest picture, while a recording wants them all despite a hesitant disk.
  return kind == Outlet::Kind::recording && real_time ? 16 : 4;
}

}  // namespace

Outlet::Outlet(Open open, Kind kind, const OutputFormat& format, bool real_time)
    : open_(std::move(open)),
      kind_(kind),
      real_time_(real_time),
      format_(format),
      sound_(kSoundInHand),
      ring_(parcels_for(kind, real_time),
            {.picture = Picture(kPictureWidth, kRaster625.picture_height), .sound = sound_}),
      worker_(
          "output", Worker::Priority::normal, [this, format](const std::stop_token&) { run(format); },
          [this] { ring_.close(); }) {}

void Outlet::add_sound(std::span<const float> sound, double time_s) {
  if (sound_size_ == 0) sound_time_s_ = time_s;
  sound = sound.first(std::min(sound.size(), sound_.size() - sound_size_));
  std::ranges::copy(sound, sound_.data() + sound_size_);
  sound_size_ += sound.size();
}

void Outlet::send(const Picture* picture, double time_s, bool locked) {
  was_sent_picture_ |= picture != nullptr;
  if (kind_ == Kind::still && !locked) picture = nullptr;
  if (picture == nullptr && sound_size_ == 0) return;
  Parcel* parcel = real_time_ ? ring_.claim() : ring_.wait_to_claim();
  if (parcel == nullptr) {
    if (picture != nullptr) ++dropped_;
    return;
  }
  parcel->format = format_;
  parcel->has_picture = picture != nullptr;
  if (picture != nullptr) parcel->picture = *picture;
  parcel->picture_time_s = time_s;
  parcel->sound.swap(sound_);
  parcel->sound_size = std::exchange(sound_size_, 0);
  parcel->sound_time_s = sound_time_s_;
  ring_.publish();
}

void Outlet::finish() {
  finishing_ = true;
  ring_.close();
  worker_.join();
}

void Outlet::run(OutputFormat format) {
  std::shared_ptr<ProgrammeSink> sink = kind_ == Kind::device ? open_(format) : nullptr;
  std::optional<ScanConverter> converter;
  Picture spare;
  double time_s = 0;
  while (!ring_.drained() && !(sink && sink->closed())) {
    const Parcel* parcel = ring_.front(kCardInterval);
    if (parcel == nullptr) {
      if (kind_ != Kind::device || ring_.closed()) continue;
      const Raster& raster = format.height == kRaster525.picture_height ? kRaster525 : kRaster625;
      sink->write_picture(no_signal_card(raster, "Searching for a signal"), time_s);
      continue;
    }
    if (!sink ||
        (kind_ != Kind::recording && parcel->has_picture && parcel->format.height != format.height)) {
      format = parcel->format;
      sink.reset();
      sink = open_(format);
    }
    if (parcel->sound_size > 0) {
      sink->write_sound(std::span(parcel->sound).first(parcel->sound_size), parcel->sound_time_s);
    }
    if (parcel->has_picture) {
      time_s = parcel->picture_time_s;
      const bool fits = parcel->picture.height() == format.height;
      if (!fits && !converter) converter.emplace(format.width, format.height);
      if (!fits) converter->convert(frame_of(parcel->picture), spare);
      sink->write_picture(fits ? parcel->picture : spare, time_s);
    }
    ring_.release();
  }
  if (sink && finishing_) sink->finish();
}

}  // namespace backporch
