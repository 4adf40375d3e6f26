#include "io/radio/radio_streams.hpp"

#include <SoapySDR/Errors.hpp>
#include <thread>
#include <utility>

#include "io/clock.hpp"
#include "io/log.hpp"
#include "io/radio/link_watch.hpp"
#include "io/radio/setup.hpp"

namespace backporch {
namespace {

using namespace std::chrono_literals;

constexpr long kTimeoutUs = 50'000;
/// How long one transfer goes on gathering short counts.
constexpr double kGatherS = 0.02;

RadioOperand tunable_operand(const SignalOptions& options, int direction) {
  RadioOperand operand = parse_radio_operand(options.operand);
  if (!options.frequency_hz && !operand.is_virtual()) {
    throw InputError(fmt::format("{} has no frequency to {} on", operand.text,
                                 direction == SOAPY_SDR_TX ? "transmit" : "receive"),
                     "Give --channel or --frequency");
  }
  return operand;
}

/// What the two directions share: starting late, sizing calls, and watching over their results.
class RadioStream {
 public:
  RadioStream(const SignalOptions& options, int direction)
      : radio_(tunable_operand(options, direction), direction),
        setup_(set_up_radio(radio_, options)),
        watch_(setup_.info.rate_hz) {
    if (!(radio_.transmits() && radio_.quirks().keyed_by_setup)) radio_.set_up_stream(setup_.stream_format);
  }

  Radio& radio() { return radio_; }
  const SignalInfo& info() const { return setup_.info; }
  bool started() const { return mtu_ > 0; }
  std::size_t mtu() const { return mtu_; }

  /// Gives `call` at most `wanted` samples to move, and returns its count or code. Throws once the radio is
  /// lost.
  template <class Call>
  int transfer(std::size_t wanted, Call call) {
    if (!radio_.is_open()) throw radio_.failure("streaming", "it has been lost");
    try {
      if (!started()) start();
      if (radio_.quirks().loses_straddling_calls) wanted = std::min(wanted, mtu_ - moved_ % mtu_);
      const double start_s = now_s();
      const int result = radio_.attempt("streaming", [&] { return call(wanted); });
      const std::size_t moved = result > 0 ? std::min<std::size_t>(result, wanted) : 0;
      moved_ += moved;
      // Some drivers fail at once, for ever, and a real-time thread must not spin on them.
      if (moved == 0 && result != SOAPY_SDR_OVERFLOW && now_s() - start_s < 1e-3)
        std::this_thread::sleep_for(2ms);
      watch_.note(moved, start_s, now_s());
      judge(result);
      return result > 0 ? static_cast<int>(moved) : result;
    } catch (const DeviceError&) {
      radio_.close(500ms);
      throw;
    }
  }

 private:
  void start() {
    if (radio_.stream() == nullptr) radio_.set_up_stream(setup_.stream_format);
    radio_.attempt("starting", [&] {
      if (const int code = radio_->activateStream(radio_.stream());
          code != 0 && code != SOAPY_SDR_NOT_SUPPORTED) {
        throw radio_.failure("starting", SoapySDR::errToStr(code));
      }
      if (radio_.quirks().gains_need_stream) {
        for (const auto& [name, gain_db] : setup_.gains_db)
          radio_->setGain(radio_.direction(), 0, name, gain_db);
      }
      mtu_ = std::max<std::size_t>(radio_->getStreamMTU(radio_.stream()), 1);
    });
  }

  void judge(int result) const {
    if (radio_.operand().is_virtual()) {
      if (result != SOAPY_SDR_NOT_SUPPORTED) return;
      throw InputError("The virtual radio's transmitter samples over four times as fast as this receiver",
                       "Give both the same --rate");
    }
    if (watch_.lost()) {
      throw DeviceError(
          fmt::format("{} has moved no samples for a second ({}), so it is probably unplugged", radio_.name(),
                      result == 0 ? "empty transfers" : SoapySDR::errToStr(result)),
          "Check its cable and power, and plug it in again");
    }
    if (const auto carried_hz = watch_.slow_rate_hz()) {
      throw DeviceError(fmt::format("{} accepted {:g} MS/s, but its link carries only {:.3g} MS/s",
                                    radio_.name(), info().rate_hz / 1e6, *carried_hz / 1e6),
                        "Lower --rate, or give it a faster USB port of its own");
    }
  }

  Radio radio_;
  RadioSetup setup_;
  LinkWatch watch_;
  std::size_t mtu_ = 0;
  std::size_t moved_ = 0;
};

class RadioSource final : public SignalSource {
 public:
  explicit RadioSource(const SignalOptions& options) : stream_(options, SOAPY_SDR_RX) {}

  const SignalInfo& info() const override { return stream_.info(); }

  Transfer read(std::span<std::byte> bytes) override {
    const std::size_t sample_bytes = info().format.sample_bytes();
    const std::size_t room = bytes.size() / sample_bytes;
    const double deadline_s = now_s() + kGatherS;
    bool gap = std::exchange(gap_follows_, false);
    std::size_t done = 0;
    while (done < room) {
      void* buffer = &bytes[done * sample_bytes];
      int flags = 0;
      long long time_ns = 0;
      const int result = stream_.transfer(room - done, [&](std::size_t count) {
        return stream_.radio()->readStream(stream_.radio().stream(), &buffer, count, flags, time_ns,
                                           kTimeoutUs);
      });
      if (result == SOAPY_SDR_OVERFLOW || result == SOAPY_SDR_CORRUPTION) {
        (done == 0 ? gap : gap_follows_) = true;
        expected_ns_.reset();
      }
      if (result <= 0) break;
      if ((flags & SOAPY_SDR_HAS_TIME) != 0 && !stream_.radio().operand().is_virtual())
        gap |= jumped(time_ns, result);
      done += result;
      if (now_s() > deadline_s) break;
    }
    return {done, gap ? Transfer::Status::gap : Transfer::Status::ok};
  }

 private:
  /// Some radios show an overrun only in their time stamps.
  bool jumped(long long time_ns, int samples) {
    const double sample_ns = 1e9 / info().rate_hz;
    const auto expected_ns = std::exchange(expected_ns_, time_ns + std::llround(samples * sample_ns));
    return expected_ns && std::abs(time_ns - *expected_ns) > 4 * sample_ns;
  }

  RadioStream stream_;
  bool gap_follows_ = false;
  std::optional<long long> expected_ns_;
};

class RadioSink final : public SignalSink {
 public:
  explicit RadioSink(const SignalOptions& options)
      : stream_(options, SOAPY_SDR_TX), polls_status_(!stream_.radio().quirks().status_is_useless) {}

  ~RadioSink() override { shut_down(false); }

  const SignalInfo& info() const override { return stream_.info(); }

  Transfer write(std::span<const std::byte> bytes) override {
    // One late write would key a HackRF again.
    if (finished_) return {0, Transfer::Status::ended};
    const std::size_t done = send(bytes, 0);
    return {done, done > 0 && underran() ? Transfer::Status::gap : Transfer::Status::ok};
  }

  void finish() override { shut_down(true); }

 private:
  std::size_t send(std::span<const std::byte> bytes, int wanted_flags) {
    Radio& radio = stream_.radio();
    const std::size_t sample_bytes = info().format.sample_bytes();
    const std::size_t total = bytes.size() / sample_bytes;
    const double deadline_s = now_s() + kGatherS;
    std::size_t done = 0;
    while (done < total) {
      const void* buffer = &bytes[done * sample_bytes];
      const int result = stream_.transfer(total - done, [&](std::size_t count) {
        int flags = wanted_flags;
        const int sent = radio->writeStream(radio.stream(), &buffer, count, flags, 0, kTimeoutUs);
        return sent == 3 && count != 3 && radio.quirks().failed_write_is_three ? SOAPY_SDR_STREAM_ERROR
                                                                               : sent;
      });
      if (result <= 0) break;
      done += result;
      if (now_s() > deadline_s) break;
    }
    return done;
  }

  bool underran() {
    if (!polls_status_) return false;
    Radio& radio = stream_.radio();
    std::size_t channels = 0;
    int flags = 0;
    long long time_ns = 0;
    const int status = radio.attempt(
        "streaming", [&] { return radio->readStreamStatus(radio.stream(), channels, flags, time_ns, 0); });
    polls_status_ = status != SOAPY_SDR_NOT_SUPPORTED;
    return status == SOAPY_SDR_UNDERFLOW;
  }

  /// Silence pushes out a part-filled block, and the end of a burst is all that stops a USRP.
  void end_burst(bool drain) {
    const SampleFormat& format = info().format;
    const std::vector<float> zeros(2 * (drain ? stream_.mtu() : 1));
    std::vector<std::byte> silence(zeros.size() * format.value_bytes());
    pack_samples(format, zeros, silence);
    if (drain) send(silence, 0);
    send(std::span(silence).first(format.sample_bytes()), SOAPY_SDR_END_BURST);
    if (drain) std::this_thread::sleep_for(80ms);  // The longest queue that we ask for.
  }

  void shut_down(bool drain) noexcept {
    if (std::exchange(finished_, true)) return;
    try {
      if (stream_.started() && stream_.radio().is_open() && !stream_.radio().operand().is_virtual())
        end_burst(drain);
    } catch (const std::exception& error) {
      log::warning("{}", error.what());
    }
    stream_.radio().close();
  }

  RadioStream stream_;
  bool polls_status_;
  bool finished_ = false;
};

}  // namespace

std::unique_ptr<SignalSource> open_radio_source(const SignalOptions& options) {
  return std::make_unique<RadioSource>(options);
}

std::unique_ptr<SignalSink> open_radio_sink(const SignalOptions& options) {
  return std::make_unique<RadioSink>(options);
}

}  // namespace backporch
