#include "dsp/simd/frequency_modulation.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/frequency_modulation.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/simd/turns-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace backporch::HWY_NAMESPACE {

/// Each lane plus all those below it.
template <class D, class V>
HWY_INLINE V running_sum(D d, V values) {
  const V lane = hn::Iota(d, 0);
  constexpr int kSteps = hwy::CeilLog2(hn::MaxLanes(D()));
#pragma GCC unroll 4
  for (int step = 0; step < kSteps; ++step) {
    const V from = hn::Sub(lane, hn::Set(d, 1 << step));
    const V below = hn::TableLookupLanes(values, hn::IndicesFromVec(d, hn::Max(from, hn::Zero(d))));
    values = hn::Add(values, hn::IfThenZeroElse(hn::Lt(from, hn::Zero(d)), below));
  }
  return values;
}

void swing_kernel(FrequencyModulation& carrier, std::span<const float> swing, float* cosines, float* sines) {
  const hn::ScalableTag<float> d;
  const hn::RebindToSigned<decltype(d)> di;
  const std::size_t lanes = hn::Lanes(d);
  const auto centre = hn::Set(d, carrier.centre);
  const auto lowest = hn::Set(d, carrier.lowest);
  const auto highest = hn::Set(d, carrier.highest);
  const auto top_lane = hn::IndicesFromVec(di, hn::Set(di, static_cast<int>(lanes) - 1));
  auto before = hn::Set(di, static_cast<std::int32_t>(carrier.phase));
  auto phases = before;
  for (std::size_t i = 0; i < swing.size(); i += lanes) {
    const auto frequency = hn::Clamp(hn::Add(centre, hn::LoadU(d, &swing[i])), lowest, highest);
    const auto sums = running_sum(di, hn::ConvertTo(di, hn::Mul(frequency, hn::Set(d, 0x1p32F))));
    phases = hn::Add(before, sums);
    before = hn::Add(before, hn::TableLookupLanes(sums, top_lane));
    const auto turns = hn::Mul(hn::ConvertTo(d, phases), hn::Set(d, 0x1p-32F));
    hn::StoreU(cos_turns(d, turns), d, cosines + i);
    if (sines != nullptr) hn::StoreU(sin_turns(d, turns), d, sines + i);
  }
  carrier.phase = hn::ExtractLane(phases, (swing.size() + lanes - 1) % lanes);
}

}  // namespace backporch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace backporch {
namespace {

HWY_EXPORT(swing_kernel);

}  // namespace

void FrequencyModulation::run(std::span<const float> swing, std::span<float> cosines,
                              std::span<float> sines) {
  HWY_DYNAMIC_DISPATCH(swing_kernel)(*this, swing, cosines.data(), sines.empty() ? nullptr : sines.data());
}

}  // namespace backporch
#endif
