#include "dsp/picture/comparison.hpp"

#include <numeric>

#include "dsp/picture/colour.hpp"
#include "dsp/standard/raster.hpp"

namespace backporch {
namespace {

constexpr double kActiveLineNs = 52'000;
constexpr double kLongestShiftNs = 1500;
constexpr int kMostRowsCorrelated = 600;

/// Below these, a correlation's peak is the noise's.
constexpr double kLeastCorrelation = 0.4;
constexpr double kLeastRms = 0.1;

Colour colour_of(Rgb pixel) { return rgb(pixel[0], pixel[1], pixel[2]); }

template <class Visit>
void for_each_pixel(const Area& area, Visit visit) {
  for (int y = area.top; y < area.bottom(); ++y) {
    for (int x = area.left; x < area.right(); ++x) visit(x, y);
  }
}

double pixels_in(const Area& area) { return static_cast<double>(area.width) * area.height; }

/// The slope of some components along each row, end to end. Slopes are what a shift moves; smoothing them
/// keeps cross-colour out, and fading each row's ends keeps detail from entering or leaving the sum.
std::vector<float> slopes_of(const RgbImage& image, std::initializer_list<double Colour::*> components,
                             int gap) {
  constexpr std::array kSlope{5.0 / 32, 4.0 / 32, 1.0 / 32};  // The derivative of a binomial filter.
  const Area area = inner_area(image.width, image.height);
  const int last = image.width - 1;
  std::vector<float> slopes(gap);
  std::vector<double> row(image.width);
  for (int y = area.top; y < area.bottom(); y += 1 + area.height / kMostRowsCorrelated) {
    for (const auto component : components) {
      for (int x = 0; x <= last; ++x) row[x] = colour_of(image.at(x, y)).*component;
      for (int x = area.left; x < area.right(); ++x) {
        double slope = 0;
        for (int k = 1; k <= 3; ++k)
          slope += kSlope[k - 1] * (row[std::min(x + k, last)] - row[std::max(x - k, 0)]);
        const double fade = std::min(std::min(x - area.left, area.right() - 1 - x) * 10.0 / area.width, 1.0);
        slopes.push_back(static_cast<float>(slope * fade));
      }
      slopes.resize(slopes.size() + gap);
    }
  }
  return slopes;
}

/// Where the polynomial through seven values peaks, within a sample of the middle one.
double peak_of(std::span<const double, 7> values) {
  const auto polynomial = [&](double x) {
    double sum = 0;
    for (int i = 0; i < 7; ++i) {
      double term = values[i];
      for (int j = 0; j < 7; ++j) term *= j == i ? 1 : (x - (j - 3)) / (i - j);
      sum += term;
    }
    return sum;
  };
  double best = 0;
  for (int step = -1000; step <= 1000; ++step) {
    if (polynomial(step / 1000.0) > polynomial(best)) best = step / 1000.0;
  }
  return best;
}

std::optional<double> shift_pixels(const RgbImage& reference, const RgbImage& picture,
                                   std::initializer_list<double Colour::*> components, int longest) {
  const int reach = longest + 3;
  const std::vector<float> a = slopes_of(reference, components, reach);
  const std::vector<float> b = slopes_of(picture, components, reach);
  const auto correlate = [reach](const std::vector<float>& x, const std::vector<float>& y, int lag) {
    return std::transform_reduce(x.begin() + reach, x.end() - reach, y.begin() + reach + lag, 0.0);
  };
  std::vector<double> correlation;
  for (int lag = -reach; lag <= reach; ++lag) correlation.push_back(correlate(a, b, lag));

  const auto peak = std::max_element(correlation.begin() + 3, correlation.end() - 3);
  const double least_energy = square(kLeastRms) * static_cast<double>(a.size());
  const double energy_a = correlate(a, a, 0);
  const double energy_b = correlate(b, b, 0);
  if (std::min(energy_a, energy_b) < least_energy ||
      *peak < kLeastCorrelation * std::sqrt(energy_a * energy_b) || *peak < std::max(peak[-1], peak[1])) {
    return std::nullopt;
  }
  return static_cast<double>(peak - correlation.begin() - reach) +
         peak_of(std::span<const double, 7>(peak - 3, 7));
}

std::optional<double> chroma_gain_db(const RgbImage& reference, const RgbImage& picture, int shift) {
  const Area area = inner_area(reference.width, reference.height);
  double shared = 0;
  double energy = 0;
  for_each_pixel(area, [&](int x, int y) {
    const Colour a = colour_of(reference.at(x, y));
    const Colour b = colour_of(picture.at(std::clamp(x + shift, 0, picture.width - 1), y));
    shared += a.pb * b.pb + a.pr * b.pr;
    energy += a.pb * a.pb + a.pr * a.pr;
  });
  // Less than a count of chroma is grey.
  if (energy < pixels_in(area) || shared < energy / 100) return std::nullopt;
  return to_db(shared / energy);
}

}  // namespace

PixelMap grey_of(const RgbImage& image) {
  PixelMap levels(image.width, image.height);
  std::ranges::transform(image.pixels, levels.values.begin(),
                         [](Rgb pixel) { return static_cast<float>(colour_of(pixel).y); });
  return levels;
}

Tones tones_of(const RgbImage& image) {
  Tones tones;
  for (const Rgb pixel : image.pixels) {
    const std::array<double, 4> levels{1.0 * pixel[0], 1.0 * pixel[1], 1.0 * pixel[2], colour_of(pixel).y};
    for (int c = 0; c < 4; ++c) {
      tones.mean[c] += levels[c];
      ++tones.histogram[c][std::lrint(levels[c])];
    }
  }
  for (double& mean : tones.mean) mean /= static_cast<double>(image.pixels.size());
  return tones;
}

Area inner_area(int width, int height) {
  const int side = width / 45;
  const int top = height / 120;
  return {side, top, width - 2 * side, height - 2 * top};
}

double psnr_db(const RgbImage& reference, const RgbImage& picture, const Area& area) {
  double error = 0;
  for_each_pixel(area, [&](int x, int y) {
    for (int c = 0; c < 3; ++c) error += square(picture.at(x, y)[c] - reference.at(x, y)[c]);
  });
  return error == 0 ? HUGE_VAL : to_db(255 / std::sqrt(error / (3 * pixels_in(area))));
}

Registration register_pictures(const RgbImage& reference, const RgbImage& picture) {
  const bool raster = visible_width(picture.width, picture.height) != picture.width;
  const double pixel_ns = raster ? 1e9 / kPixelRateHz : kActiveLineNs / picture.width;
  const int longest = std::max(static_cast<int>(kLongestShiftNs / pixel_ns), 8);
  const std::optional<double> luma = shift_pixels(reference, picture, {&Colour::y}, longest);
  const std::optional<double> chroma = shift_pixels(reference, picture, {&Colour::pb, &Colour::pr}, longest);

  Registration result;
  if (luma) result.luma_shift_ns = *luma * pixel_ns;
  if (chroma) result.chroma_shift_ns = (*chroma - luma.value_or(0)) * pixel_ns;
  result.chroma_gain_db =
      chroma_gain_db(reference, picture, static_cast<int>(std::lrint(chroma.value_or(0))));
  return result;
}

EdgeSummary summarise_edges(const Edges& edges, const Area& area) {
  EdgeSummary summary;
  double count = 0;
  for_each_pixel(area, [&](int x, int y) {
    summary.mean_magnitude += edges.magnitude.at(x, y);
    if (edges.magnitude.at(x, y) < kEdgeThreshold) return;
    ++count;
    ++summary.direction_percent[(std::lrint(edges.direction_deg.at(x, y) / 45) + 8) % 8];
  });
  summary.mean_magnitude /= pixels_in(area);
  summary.edge_percent = 100 * count / pixels_in(area);
  for (double& share : summary.direction_percent) share *= 100 / std::max(count, 1.0);
  return summary;
}

EdgeDifference compare_edges(const Edges& reference, const Edges& picture, const Area& area) {
  EdgeDifference difference;
  double turn_deg = 0;
  double shared = 0;
  for_each_pixel(area, [&](int x, int y) {
    const float a = reference.magnitude.at(x, y);
    const float b = picture.magnitude.at(x, y);
    difference.mean += std::abs(b - a);
    difference.rms += square(b - a);
    if ((a < kEdgeThreshold) != (b < kEdgeThreshold)) ++difference.changed_percent;
    if (std::min(a, b) < kEdgeThreshold) return;
    turn_deg += angle_between_deg(reference.direction_deg.at(x, y), picture.direction_deg.at(x, y));
    ++shared;
  });
  difference.mean /= pixels_in(area);
  difference.rms = std::sqrt(difference.rms / pixels_in(area));
  difference.changed_percent *= 100 / pixels_in(area);
  if (shared > 0) difference.direction_deg = turn_deg / shared;
  return difference;
}

}  // namespace backporch
