#pragma once

#include <atomic>

#include "io/clock.hpp"
#include "io/descriptor.hpp"
#include "io/radio/virtual/settings.hpp"

namespace backporch {

/// Seconds on a clock that all processes share.
inline double air_time_s() { return now_s(); }

void sleep_until_air_time(double time_s);

struct AirSample {
  std::int16_t i, q;
};

/// What does not change during one transmission.
struct Transmission {
  double rate_hz = 0;
  bool lossless = false;
  std::optional<Impairments> impairments;
};

/// The memory that virtual radios share; all zeros is silence. Sample n of a transmission is on the air at
/// start_s + n / rate_hz, in ring[n % kRing].
struct AirState {
  static constexpr std::int64_t kRing = 1 << 22;

  std::atomic<std::uint64_t> edition;  ///< Odd while `transmission` is being replaced.
  Transmission transmission;
  std::atomic<double> start_s;
  std::atomic<double> centre_hz;  ///< 0 if never tuned.
  std::atomic<double> gain_db;
  std::atomic<std::int64_t> claimed;  ///< Samples up to here are being written.
  std::atomic<std::int64_t> written;
  /// How far the listener has read, and of which edition.
  alignas(64) std::atomic<std::int64_t> heard;
  std::atomic<std::uint64_t> heard_edition;
  alignas(64) AirSample ring[kRing];
};

/// One user's share in a named air. Roles are file locks, which the kernel frees however a process ends. The
/// last to leave removes the air; if that one is killed, the next to open any air does.
class Air {
 public:
  enum class Role {
    transmitter = 1,
    listener,  ///< The one receiver that a lossless transmitter waits for.
  };

  /// Throws DeviceError.
  explicit Air(const std::string& name);
  ~Air();
  Air(const Air&) = delete;
  Air& operator=(const Air&) = delete;

  AirState* operator->() const { return state_; }

  /// False if another has it.
  bool take(Role role);
  bool is_taken_by_another(Role role) const;

 private:
  std::string path_;
  Descriptor file_;
  AirState* state_ = nullptr;
};

}  // namespace backporch
