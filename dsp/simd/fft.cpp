#include "dsp/simd/fft.hpp"

#include <fftw3.h>

#include <mutex>

#include "dsp/simd/aligned.hpp"

namespace backporch {
namespace {

std::mutex planner_mutex;  // FFTW's planner is not thread-safe.

fftwf_complex* to_fftw(const Complex* values) {
  return reinterpret_cast<fftwf_complex*>(const_cast<Complex*>(values));
}

}  // namespace

Fft::Fft(std::size_t size, Direction direction) {
  const AlignedVector<Complex> in(size);
  const AlignedVector<Complex> out(size);
  const std::scoped_lock lock(planner_mutex);
  // Estimated plans start at once and give the same bits on every run; buffered ones would allocate.
  plan_.reset(fftwf_plan_dft_1d(static_cast<int>(size), to_fftw(in.data()), to_fftw(out.data()),
                                direction == Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD,
                                FFTW_ESTIMATE | FFTW_NO_BUFFERING),
              [](fftwf_plan plan) {
                const std::scoped_lock held(planner_mutex);
                fftwf_destroy_plan(plan);
              });
}

void Fft::operator()(const Complex* in, Complex* out) const {
  fftwf_execute_dft(plan_.get(), to_fftw(in), to_fftw(out));
}

}  // namespace backporch
