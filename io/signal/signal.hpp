#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "dsp/rf/carrier.hpp"
#include "dsp/simd/sample_format.hpp"

namespace backporch {

/// A SIGNAL operand and what the user said about it.
struct SignalOptions {
  std::string operand;
  std::string format;  ///< Overrides the file's extension.
  std::optional<double> rate_hz;
  std::optional<double> frequency_hz;  ///< Of the carrier.
  std::optional<double> offset_hz;     ///< Of the carrier, from the centre of the samples.
  std::optional<double> bandwidth_hz;  ///< Of a radio's analogue filter.
  std::optional<double> gain_db;       ///< A radio's overall gain.
  std::map<std::string, double> gains_db;
  std::string antenna;

  bool operator==(const SignalOptions&) const = default;
};

/// What an open signal is, as far as its header, its name or its radio tells.
struct SignalInfo {
  std::string name;  ///< For messages.
  SampleFormat format;
  double rate_hz = 0;
  bool live = false;        ///< Paced by a device's clock.
  bool calibrated = false;  ///< Real samples unpack to volts.
  std::optional<double> centre_hz;
  std::optional<std::uint64_t> samples;  ///< A file's length.
  const Standard* standard = nullptr;
  std::optional<Carrier> carrier;
  bool may_wait = false;  ///< Though live, it can be left unread: it reports what that loses, if anything.
};

/// How one read or write went. Short counts are routine.
struct Transfer {
  enum class Status {
    ok,
    gap,    ///< Samples were lost first: an overrun or an underrun.
    ended,  ///< The file ended, or the reader of a pipe left.
  };
  std::size_t samples = 0;
  Status status = Status::ok;
};

/// A file or a radio that gives samples in its own format. One thread at a time may use it. A call returns
/// within about 100 ms, perhaps with nothing, and throws DeviceError once the device is lost.
class SignalSource {
 public:
  virtual ~SignalSource() = default;
  virtual const SignalInfo& info() const = 0;
  virtual Transfer read(std::span<std::byte> bytes) = 0;
};

/// A file or a radio that takes samples in its own format; threads and timing are as for SignalSource.
/// A radio keys on the first write and is shut down by finish() or destruction. A file that is destroyed
/// before finish() leaves whatever had its name untouched.
class SignalSink {
 public:
  virtual ~SignalSink() = default;
  virtual const SignalInfo& info() const = 0;
  virtual Transfer write(std::span<const std::byte> bytes) = 0;
  virtual void finish() = 0;
};

}  // namespace backporch
