#include <benchmark/benchmark.h>

#include "dsp/simd/aligned.hpp"
#include "dsp/simd/sample_format.hpp"

namespace backporch {
namespace {

constexpr SampleFormat kCs16{SampleType::s16, true, 32767};
constexpr std::size_t kSamples = 4096;

void convert_cs16(benchmark::State& state, bool pack) {
  AlignedVector<float> values(2 * kSamples, 0.5F);
  AlignedVector<std::byte> bytes(kSamples * kCs16.sample_bytes());
  while (state.KeepRunning())
    pack ? pack_samples(kCs16, values, bytes) : unpack_samples(kCs16, bytes, values);
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kSamples));
}
BENCHMARK_CAPTURE(convert_cs16, pack, true);
BENCHMARK_CAPTURE(convert_cs16, unpack, false);

}  // namespace
}  // namespace backporch
