#include "dsp/sound/sound_modulator.hpp"

#include <algorithm>
#include <numeric>

#include "dsp/simd/filter_design.hpp"
#include "dsp/simd/fir.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/sound/sound_modulator.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd/turns-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {

using Polynomial = SoundModulator::Polynomial;

template <class D, class V>
HWY_INLINE V evaluate(D d, const Polynomial& polynomial, V x) {
  constexpr int kDegree = std::tuple_size_v<Polynomial> - 1;
  V sum = hn::Set(d, polynomial[kDegree]);
#pragma GCC unroll 8
  for (int k = kDegree - 1; k >= 0; --k) sum = hn::MulAdd(sum, x, hn::Set(d, polynomial[k]));
  return sum;
}

/// Sample i lies (first + i) · step + lag into the period. The polynomials are copies, which no store can
/// alias.
void carrier_kernel(Polynomial phase, Polynomial size, bool size_varies, float first, float step, float lag,
                    bool add, std::span<float> in_phase, float* quadrature) {
  const hn::ScalableTag<float> d;
  auto index = hn::Add(hn::Iota(d, 0), hn::Set(d, first));
  for (std::size_t i = 0; i < in_phase.size(); i += hn::Lanes(d)) {
    const auto time = hn::MulAdd(index, hn::Set(d, step), hn::Set(d, lag));
    const auto turns = wrap_turns(evaluate(d, phase, time));
    const auto peak = size_varies ? evaluate(d, size, time) : hn::Set(d, size[0]);
    hn::StoreU(hn::MulAdd(peak, cos_turns(d, turns), add ? hn::LoadU(d, &in_phase[i]) : hn::Zero(d)), d,
               &in_phase[i]);
    hn::StoreU(hn::MulAdd(peak, sin_turns(d, turns), add ? hn::LoadU(d, quadrature + i) : hn::Zero(d)), d,
               quadrature + i);
    index = hn::Add(index, hn::Set(d, static_cast<float>(hn::Lanes(d))));
  }
}

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace backporch {
namespace {

HWY_EXPORT(carrier_kernel);

constexpr double kReferenceHz = 400;

/// Pre-emphasis makes loud treble swing further than full scale. The limiter holds it to twice that.
constexpr float kCeilingFm = 2;
constexpr float kRecoveryPerSample = 1.0002F;  // 6 dB in 70 ms.

/// The quintic B-spline: each row gives one power's coefficient from six knots, times 120.
constexpr float kSpline[6][6] = {{1, 26, 66, 26, 1, 0},    {-5, -50, 0, 50, 5, 0},  {10, 20, -60, 20, 10, 0},
                                 {-10, 20, 0, -20, 10, 0}, {5, -20, 30, -20, 5, 0}, {-1, 5, -10, 10, -5, 1}};

/// The band limit, the pre-emphasis and the inverse of the spline's droop.
std::vector<float> design_sound_filter(std::size_t length, double emphasis_us) {
  const auto emphasis = [&](double hz) { return std::complex(1.0, kTwoPi * hz * emphasis_us * 1e-6); };
  return real_parts(design_least_squares(length, [&](double frequency) -> Wanted {
    const double hz = frequency * kSoundRateHz;
    if (std::abs(hz) > kSoundBandHz) return {0, std::abs(hz) > kSoundBandHz + 4e3 ? 0.1 : 0};
    const double droop = std::pow(std::sin(kPi * frequency) / (kPi * frequency), 6);
    const std::complex<double> gain = emphasis(hz) / std::abs(emphasis(kReferenceHz)) / droop;
    return {gain, 1 / std::abs(gain)};
  }));
}

}  // namespace

SoundModulator::SoundModulator(const Settings& settings)
    : settings_(settings), periods_(settings.rate_hz, {kSoundRateHz, 1}), taps_(kTaps) {
  std::ranges::copy(design_sound_filter(kTaps - 1, settings.emphasis_us), taps_.rbegin());
  for (const double hz : settings.carriers_hz) carriers_.push_back({hz / kSoundRateHz});
  begin_period({});
}

SoundModulator::Polynomial SoundModulator::interpolate(float sample) {
  history_[oldest_] = history_[oldest_ + kTaps] = std::abs(sample) < 1e3F ? sample : 0;  // Nor NaN.
  oldest_ = (oldest_ + 1) % kTaps;
  std::shift_left(knots_.begin(), knots_.end(), 1);
  knots_.back() = dot_product(&history_[oldest_], taps_.data(), kTaps) / 120;

  Polynomial sound{};
  for (std::size_t power = 0; power < knots_.size(); ++power) {
    sound[power] = std::inner_product(knots_.begin(), knots_.end(), kSpline[power], 0.0F);
  }
  const float peak =
      std::max(std::abs(sound[0]), std::abs(std::accumulate(sound.begin(), sound.end(), 0.0F)));
  const float ceiling = settings_.deviation_hz == 0 ? 1 : kCeilingFm;
  limiter_gain_ = std::min(limiter_gain_ * kRecoveryPerSample, 1.0F);
  if (peak * limiter_gain_ > ceiling) limiter_gain_ = ceiling / peak;
  for (float& coefficient : sound) coefficient *= limiter_gain_;
  return sound;
}

void SoundModulator::begin_period(const Polynomial& sound) {
  const auto level = static_cast<float>(settings_.level);
  size_ = {};
  if (settings_.deviation_hz == 0)
    std::ranges::transform(sound, size_.begin(), [&](float x) { return level * x; });
  size_[0] += level;

  const auto turns_at_full_scale = static_cast<float>(settings_.deviation_hz / kSoundRateHz);
  Polynomial integral{};
  for (std::size_t k = 1; k < integral.size(); ++k)
    integral[k] = turns_at_full_scale * sound[k - 1] / static_cast<float>(k);
  for (SoundCarrier& carrier : carriers_) {
    carrier.phase = integral;
    carrier.phase[0] = static_cast<float>(carrier.turns);
    carrier.phase[1] += static_cast<float>(carrier.turns_per_period);
    carrier.turns += std::accumulate(integral.begin(), integral.end(), carrier.turns_per_period);
    carrier.turns -= std::floor(carrier.turns);
  }
}

void SoundModulator::process(std::span<const float>& sound, std::span<float> in_phase,
                             std::span<float> quadrature) {
  const double step = kSoundRateHz / settings_.rate_hz;
  for (std::size_t done = 0; done < in_phase.size();) {
    if (used_ == periods_.length()) {
      periods_.advance();
      used_ = 0;
      if (!carriers_.empty()) begin_period(interpolate(sound.empty() ? 0 : sound.front()));
      if (!sound.empty()) sound = sound.subspan(1);
    }
    const std::size_t count = std::min(periods_.length() - used_, in_phase.size() - done);
    for (const SoundCarrier& carrier : carriers_) {
      const auto kernel = HWY_DYNAMIC_DISPATCH(carrier_kernel);
      kernel(carrier.phase, size_, settings_.deviation_hz == 0, static_cast<float>(used_),
             static_cast<float>(step), static_cast<float>(periods_.lag() * step),
             &carrier != carriers_.data(), in_phase.subspan(done, count), &quadrature[done]);
    }
    used_ += count;
    done += count;
  }
}

}  // namespace backporch
#endif
