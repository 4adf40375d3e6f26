#pragma once

#include <array>

#include "dsp/simd/oscillator.hpp"

namespace backporch {

struct PathEcho {
  double delay_us = 0;
  Complex gain;  ///< Relative to the direct path, at the centre of the transmitter's band.

  bool operator==(const PathEcho&) const = default;
};

/// Everything linear between a transmitter's samples and a receiver's.
struct RadioPath {
  double sent_rate_hz = 1;
  double received_rate_hz = 1;
  double shift_hz = 0;  ///< Where the transmitter's centre falls in the receiver's band.
  std::array<PathEcho, 4> echoes{};

  bool operator==(const RadioPath&) const = default;
};

/// Carries samples over a RadioPath. What falls outside the receiver's band is removed, and each part that
/// the link does not need costs nothing. For one signal thread.
class Propagation {
 public:
  static constexpr std::size_t kMaxBlock = 1024;
  /// Of the sent rate to the received. Beyond it the filter is too short to keep aliases out.
  static constexpr double kMaxRateRatio = 4.1;
  static constexpr std::size_t kMaxEchoSamples = 8192;

  Propagation();

  const RadioPath& link() const { return link_; }

  /// Starts afresh, without allocating.
  void set_link(const RadioPath& link);

  /// Where to put the sent samples for the next `count` received, at most kMaxBlock.
  std::span<Complex> input_for(std::size_t count);

  /// Takes what was put in input_for(out.size()).
  void process(std::span<Complex> out);

 private:
  void design_filter(double cutoff);
  std::size_t needed(std::size_t count) const;

  RadioPath link_;
  bool audible_ = true;
  bool filtered_ = false;
  bool shifted_ = false;
  std::uint64_t place_ = 0;  ///< Of the next output, in `echoed_`.
  std::uint64_t step_ = 0;
  double cutoff_ = 0;
  std::array<std::size_t, 4> echo_samples_{};
  std::size_t longest_echo_ = 0;
  Oscillator to_overlap_{0};
  Oscillator to_receiver_{0};
  std::vector<float> window_;
  AlignedVector<float> taps_;
  AlignedVector<Complex> sent_;    ///< kMaxEchoSamples of history, then the samples in hand.
  AlignedVector<Complex> echoed_;  ///< The filter's history, then the same with their echoes.
};

}  // namespace backporch
