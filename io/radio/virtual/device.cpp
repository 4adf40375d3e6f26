#include "io/radio/virtual/device.hpp"

#include <SoapySDR/Formats.h>

#include <algorithm>

#include "dsp/error.hpp"
#include "io/radio/virtual/streams.hpp"

namespace backporch {
namespace {

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using Names = std::vector<std::string>;

constexpr std::size_t kMtu = 16384;
constexpr std::size_t kLongestTransfer = 1 << 20;
constexpr double kLeastRateHz = 8e3;
constexpr double kMostRateHz = 80e6;
constexpr double kHighestHz = 100e9;

SampleFormat find_format(const std::string& name) {
  if (name == SOAPY_SDR_CS16) return kAirFormat;
  if (name == SOAPY_SDR_CF32) return {SampleType::f32};
  if (name == SOAPY_SDR_CS8) return {SampleType::s8, true, 128};
  throw InputError("The virtual radio has no format " + name, "Use CF32, CS16 or CS8");
}

class VirtualRadio final : public SoapySDR::Device {
 public:
  explicit VirtualRadio(const Kwargs& arguments) : settings_(parse_virtual_settings(arguments)) {}

  std::string getDriverKey() const override { return kVirtualDriver; }
  std::string getHardwareKey() const override { return "Virtual radio"; }
  Kwargs getHardwareInfo() const override { return {{"air", settings_.air}}; }
  size_t getNumChannels(int) const override { return 1; }
  bool getFullDuplex(int, size_t) const override { return true; }
  Names listAntennas(int, size_t) const override { return {"AIR"}; }
  std::string getAntenna(int, size_t) const override { return "AIR"; }

  Names listGains(int, size_t) const override { return {"LEVEL"}; }
  Range getGainRange(int direction, size_t, const std::string&) const override {
    return gain_range(direction);
  }
  Range getGainRange(int direction, size_t) const override { return gain_range(direction); }
  void setGain(int direction, size_t, const std::string&, double gain_db) override {
    setGain(direction, 0, gain_db);
  }
  void setGain(int direction, size_t, double gain_db) override {
    set(tuning_.at(direction).gain_db, gain_db, gain_range(direction));
  }
  double getGain(int direction, size_t, const std::string&) const override { return getGain(direction, 0); }
  double getGain(int direction, size_t) const override { return tuning_.at(direction).gain_db; }

  Names listFrequencies(int, size_t) const override { return {"RF"}; }
  RangeList getFrequencyRange(int, size_t, const std::string&) const override { return {{0, kHighestHz}}; }
  void setFrequency(int direction, size_t, const std::string&, double centre_hz, const Kwargs&) override {
    set(tuning_.at(direction).centre_hz, centre_hz, {0, kHighestHz});
  }
  double getFrequency(int direction, size_t, const std::string&) const override {
    return tuning_.at(direction).centre_hz;
  }
  using Device::getFrequency;
  using Device::getFrequencyRange;
  using Device::setFrequency;

  RangeList getSampleRateRange(int, size_t) const override { return {{kLeastRateHz, kMostRateHz}}; }
  void setSampleRate(int direction, size_t, double rate_hz) override {
    set(tuning_.at(direction).rate_hz, rate_hz, {kLeastRateHz, kMostRateHz});
  }
  double getSampleRate(int direction, size_t) const override { return tuning_.at(direction).rate_hz; }

  Names getStreamFormats(int, size_t) const override {
    return {SOAPY_SDR_CF32, SOAPY_SDR_CS16, SOAPY_SDR_CS8};
  }

  /// It receives in floating point, so that echoes and noise on a full-scale signal do not clip.
  std::string getNativeStreamFormat(int direction, size_t, double& full_scale) const override {
    full_scale = direction == SOAPY_SDR_TX ? INT16_MAX : 1;
    return direction == SOAPY_SDR_TX ? SOAPY_SDR_CS16 : SOAPY_SDR_CF32;
  }

  Stream* setupStream(int direction, const std::string& format, const std::vector<size_t>& channels,
                      const Kwargs&) override {
    const bool in_use = direction == SOAPY_SDR_TX ? transmitter_.has_value() : receiver_.has_value();
    if (in_use || channels.size() > 1 || (channels.size() == 1 && channels[0] != 0)) {
      throw InputError("The virtual radio has one stream each way", "Use channel 0, once");
    }
    VirtualTuning& tuning = tuning_.at(direction);
    if (direction == SOAPY_SDR_TX) {
      transmitter_.emplace(settings_, tuning, find_format(format));
    } else {
      receiver_.emplace(settings_, tuning, find_format(format));
    }
    return reinterpret_cast<Stream*>(&tuning);
  }

  void closeStream(Stream* stream) override {
    active_[direction_of(stream)] = false;
    direction_of(stream) == SOAPY_SDR_TX ? transmitter_.reset() : receiver_.reset();
  }

  size_t getStreamMTU(Stream*) const override { return kMtu; }

  int activateStream(Stream* stream, int flags, long long, size_t) override {
    if (flags != 0) return SOAPY_SDR_NOT_SUPPORTED;
    if (direction_of(stream) == SOAPY_SDR_RX && receiver_) receiver_->start();
    active_[direction_of(stream)] = true;
    return 0;
  }

  int deactivateStream(Stream* stream, int, long long) override {
    if (direction_of(stream) == SOAPY_SDR_TX && transmitter_) transmitter_->stop();
    active_[direction_of(stream)] = false;
    return 0;
  }

  int writeStream(Stream*, const void* const* buffers, size_t count, int&, long long,
                  long timeout_us) override {
    if (!active_[SOAPY_SDR_TX]) return SOAPY_SDR_STREAM_ERROR;
    return transmitter_->write(static_cast<const std::byte*>(buffers[0]), std::min(count, kLongestTransfer),
                               timeout_us * 1e-6);
  }

  int readStream(Stream*, void* const* buffers, size_t count, int& flags, long long& time_ns,
                 long timeout_us) override {
    if (!active_[SOAPY_SDR_RX]) return SOAPY_SDR_STREAM_ERROR;
    double time_s = 0;
    const int result = receiver_->read(static_cast<std::byte*>(buffers[0]), std::min(count, kLongestTransfer),
                                       timeout_us * 1e-6, time_s);
    flags = result > 0 ? SOAPY_SDR_HAS_TIME : 0;
    time_ns = std::llround(time_s * 1e9);
    return result;
  }

  int readStreamStatus(Stream* stream, size_t& channels, int& flags, long long&, long timeout_us) override {
    if (direction_of(stream) != SOAPY_SDR_TX || !transmitter_) return SOAPY_SDR_NOT_SUPPORTED;
    channels = 1;
    flags = 0;
    if (transmitter_->take_underrun()) return SOAPY_SDR_UNDERFLOW;
    if (timeout_us > 0) sleep_until_air_time(air_time_s() + timeout_us * 1e-6);
    return SOAPY_SDR_TIMEOUT;
  }

 private:
  static Range gain_range(int direction) { return {-60, direction == SOAPY_SDR_TX ? 0.0 : 60.0}; }

  static void set(std::atomic<double>& setting, double value, const Range& range) {
    if (std::isfinite(value)) setting = std::clamp(value, range.minimum(), range.maximum());
  }

  /// A stream's handle is its direction's tuning.
  int direction_of(Stream* stream) const {
    return reinterpret_cast<const VirtualTuning*>(stream) - tuning_.data();
  }

  VirtualSettings settings_;
  std::array<VirtualTuning, 2> tuning_;
  std::array<std::atomic<bool>, 2> active_{};
  std::optional<VirtualTransmitter> transmitter_;
  std::optional<VirtualReceiver> receiver_;
};

}  // namespace

std::unique_ptr<SoapySDR::Device> make_virtual_radio(const Kwargs& arguments) {
  return std::make_unique<VirtualRadio>(arguments);
}

}  // namespace backporch
