#include "tests/support/sent_signal.hpp"

#include <random>

namespace backporch::test {
namespace {

double index_at(const SentSignal& signal, int line, double time_us) {
  return ((line - 1) * signal.line_us + time_us) * 1e-6 * signal.rate_hz;
}

}  // namespace

double SentSignal::at(int line, double time_us) const {
  constexpr int kReach = 24;
  const double index = index_at(*this, line, time_us);
  double sum = 0;
  for (auto n = std::lround(index) - kReach; n <= std::lround(index) + kReach; ++n) {
    const double x = kPi * (static_cast<double>(n) - index) + 1e-9;
    sum += samples.at(n) * std::sin(x) / x * square(std::cos(x / (2 * kReach + 2)));
  }
  return sum;
}

double SentSignal::mean(int line, double from_us, double to_us) const {
  const auto first = std::lround(index_at(*this, line, from_us));
  const auto end = std::lround(index_at(*this, line, to_us));
  double sum = 0;
  for (auto n = first; n < end; ++n) sum += samples.at(n);
  return sum / static_cast<double>(end - first);
}

SineFit SentSignal::fit(int line, double from_us, double to_us, double hz) const {
  const auto first = std::lround(index_at(*this, line, from_us));
  const auto end = std::lround(index_at(*this, line, to_us));
  const auto count = static_cast<double>(end - first);
  const double average = mean(line, from_us, to_us);
  std::vector<std::complex<double>> waves;
  std::complex<double> wave_mean;
  for (auto n = first; n < end; ++n) {
    waves.push_back(std::polar(1.0, kTwoPi * hz / rate_hz * static_cast<double>(n)));
    wave_mean += waves.back() / count;
  }
  double ss = 0, cc = 0, sc = 0, xs = 0, xc = 0, xx = 0;
  for (auto n = first; n < end; ++n) {
    const double s = (waves[n - first] - wave_mean).imag();
    const double c = (waves[n - first] - wave_mean).real();
    const double x = samples[n] - average;
    ss += s * s, cc += c * c, sc += s * c, xs += x * s, xc += x * c, xx += x * x;
  }
  const auto phasor = std::complex(xs * cc - xc * sc, xc * ss - xs * sc) / (ss * cc - sc * sc);
  const double left = xx - phasor.real() * xs - phasor.imag() * xc;
  return {average - (phasor * wave_mean).imag(), phasor, std::sqrt(std::max(left, 0.0) / count)};
}

double SentSignal::frequency_hz(int line, double from_us, double to_us, double guess_hz) const {
  double best_hz = guess_hz;
  for (const double step_hz : {30e3, 3e3, 300.0}) {
    const double centre_hz = best_hz;
    double least = 1e9;
    for (int step = -10; step <= 10; ++step) {
      const double residual = fit(line, from_us, to_us, centre_hz + step * step_hz).residual;
      if (residual < least) least = residual, best_hz = centre_hz + step * step_hz;
    }
  }
  return best_hz;
}

double SentSignal::crossing_us(int line, double guess_us, double level) const {
  double early_us = guess_us - 0.4;
  double late_us = guess_us + 0.4;
  const bool starts_below = at(line, early_us) < level;
  while (late_us - early_us > 1e-4) {
    const double middle_us = (early_us + late_us) / 2;
    ((at(line, middle_us) < level) == starts_below ? early_us : late_us) = middle_us;
  }
  return early_us;
}

SentSignal encode_lines(const EncoderSettings& settings, const Picture& picture, int lines,
                        std::optional<TestSignal> signal) {
  SentSignal sent{{}, settings.rate_hz, settings.standard->raster.line_us()};
  sent.samples.resize(std::lround(index_at(sent, lines + 1, 4)));
  CompositeEncoder encoder(settings);
  encoder.set_test_signal(signal);
  for (std::span<float> rest = sent.samples; !rest.empty();)
    rest = rest.subspan(encoder.encode(picture, rest));
  return sent;
}

Picture paint_columns(const Raster& raster, const std::function<std::array<double, 3>(int x)>& colour) {
  Picture picture(kPictureWidth, raster.picture_height);
  for (int x = 0; x < kPictureWidth; ++x) {
    const auto [r, g, b] = colour(x);
    const double y = 0.299 * r + 0.587 * g + 0.114 * b;
    picture.y(0)[x] = std::lround(16 + 219 * y);
    if (x % 2 == 1) continue;
    picture.cb(0)[x / 2] = std::lround(128 + 224 * (b - y) / 1.772);
    picture.cr(0)[x / 2] = std::lround(128 + 224 * (r - y) / 1.402);
  }
  for (int row = 1; row < picture.height(); ++row) {
    std::ranges::copy(picture.y(0), picture.y(row).begin());
    std::ranges::copy(picture.cb(0), picture.cb(row).begin());
    std::ranges::copy(picture.cr(0), picture.cr(row).begin());
  }
  return picture;
}

Picture paint_bars(const Raster& raster, double level) {
  return paint_columns(raster, [&](int x) {
    const int bar = x / 90;
    return std::array{bar & 2 ? 0 : level, bar & 4 ? 0 : level, bar & 1 ? 0 : level};
  });
}

Picture paint_noise(const Raster& raster) {
  Picture picture(kPictureWidth, raster.picture_height);
  std::minstd_rand random(625);
  for (std::uint8_t& byte : picture.bytes()) byte = random() % 256;
  return picture;
}

}  // namespace backporch::test
