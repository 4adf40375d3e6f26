#include "tests/support/air.hpp"

#include <fmt/core.h>

#include <random>
#include <stdexcept>

#include "dsp/simd/oscillator.hpp"
#include "dsp/simd/sample_format.hpp"
#include "tests/support/workspace.hpp"

namespace backporch::test {

Air::Air(double rate, double seconds) : rate_hz(rate), iq(std::lround(rate * seconds)) {}

Air Air::from_hacktv(const std::string& options, double rate_hz, double seconds) {
  Air air(rate_hz, seconds);
  const Workspace folder;
  const std::size_t bytes = 4 * air.iq.size();
  const Outcome outcome = folder.run(
      fmt::format("hacktv -G 1 -s {:.0f} -o - {} | head -c {} > air.cs16", rate_hz, options, bytes));
  const std::string samples = read_text(folder / "air.cs16");
  if (samples.size() != bytes) throw std::runtime_error("hacktv fell short: " + outcome.err);
  unpack_samples({SampleType::s16, true, 32768}, std::as_bytes(std::span(samples)),
                 interleaved(std::span(air.iq)));
  return air;
}

Air& Air::add_tone(double hz, std::complex<double> amplitude) {
  Air tone(rate_hz, 0);
  tone.iq.assign(iq.size(), Complex(amplitude));
  return add(tone.shift(hz));
}

Air& Air::add(const Air& other) {
  for (std::size_t n = 0; n < std::min(iq.size(), other.iq.size()); ++n) iq[n] += other.iq[n];
  return *this;
}

Air& Air::add_noise(double rms_in_5_mhz) {
  // Drawing from a table is several times quicker than drawing every sample afresh.
  std::mt19937 random(625);
  std::normal_distribution<float> normal(0, static_cast<float>(rms_in_5_mhz * std::sqrt(rate_hz / 5e6 / 2)));
  std::vector<float> table(1U << 16U);
  for (std::size_t n = 0; n < table.size(); n += 2) table[n + 1] = -(table[n] = normal(random));
  for (Complex& sample : iq) {
    const std::uint32_t bits = random();
    sample += Complex(table[bits & 0xffffU], table[bits >> 16U]);
  }
  return *this;
}

Air& Air::add_echo(double delay_us, std::complex<double> gain) {
  const auto lag = static_cast<std::size_t>(std::lround(delay_us * 1e-6 * rate_hz));
  for (std::size_t n = iq.size(); n-- > lag;) iq[n] += Complex(gain) * iq[n - lag];
  return *this;
}

Air& Air::shift(double hz) {
  Oscillator(hz / rate_hz).mix(iq, iq);
  return *this;
}

Air& Air::mirror() {
  for (Complex& sample : iq) sample = {sample.imag(), sample.real()};
  return *this;
}

Air& Air::unbalance(double gain_db, double phase_deg) {
  const Complex axis(std::polar(from_db(gain_db), radians(phase_deg)));
  for (Complex& sample : iq) sample.imag((sample * axis).imag());
  return *this;
}

Air& Air::lose(std::size_t first, std::size_t count) {
  const auto from = iq.begin() + static_cast<std::ptrdiff_t>(first);
  iq.erase(from, from + static_cast<std::ptrdiff_t>(count));
  return *this;
}

namespace {

double hann(std::size_t n, std::size_t size) {
  return (1 - std::cos(kTwoPi * static_cast<double>(n) / static_cast<double>(size))) /
         static_cast<double>(size);
}

}  // namespace

std::complex<double> amplitude_at(std::span<const float> samples, double hz, double rate_hz) {
  const std::complex<double> step = std::polar(1.0, -kTwoPi * hz / rate_hz);
  std::complex<double> turn = hz == 0 ? 1 : 2;
  std::complex<double> sum;
  for (std::size_t n = 0; n < samples.size(); ++n, turn *= step)
    sum += samples[n] * hann(n, samples.size()) * turn;
  return sum;
}

double sinad_db(std::span<const float> samples, double hz, double rate_hz) {
  const double level = amplitude_at(samples, 0, rate_hz).real();
  std::complex<double> tone = amplitude_at(samples, hz, rate_hz);
  const std::complex<double> step = std::polar(1.0, kTwoPi * hz / rate_hz);
  double rest = 0;
  for (std::size_t n = 0; n < samples.size(); ++n, tone *= step) {
    rest += square(samples[n] - level - tone.real()) * hann(n, samples.size());
  }
  return 10 * std::log10(std::norm(tone) / 2 / rest);
}

}  // namespace backporch::test
