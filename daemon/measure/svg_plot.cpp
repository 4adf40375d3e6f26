#include "daemon/measure/svg_plot.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace backporch {
namespace {

/// 1, 2 or 5 times a power of ten, giving no more than about this many divisions.
double round_step(const PlotAxis& axis, double divisions) {
  const double rough = (axis.most - axis.least) / divisions;
  const double decade = std::pow(10.0, std::floor(std::log10(rough)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * decade >= rough) return multiple * decade;
  }
  return 10 * decade;
}

std::vector<double> ticks(const PlotAxis& axis, double divisions) {
  const double step = round_step(axis, divisions);
  std::vector<double> values;
  for (auto i = static_cast<int>(std::ceil(axis.least / step - 1e-6)); i * step <= axis.most + 1e-6 * step;
       ++i) {
    values.push_back(i * step);
  }
  return values;
}

std::string tick_label(double value) {
  return fmt::format("{}{:.6g}", value < 0 ? "−" : "", std::abs(value));
}

}  // namespace

PlotAxis PlotAxis::holding(std::span<const float> values) const {
  PlotAxis wider = *this;
  for (const double value : values) {
    wider.least = std::min(wider.least, value);
    wider.most = std::max(wider.most, value);
  }
  const double step = round_step(wider, 12);
  if (wider.least < least) wider.least = step * std::floor(wider.least / step - 0.2);
  if (wider.most > most) wider.most = step * std::ceil(wider.most / step + 0.2);
  return wider;
}

SvgPlot::SvgPlot(PlotAxis x, PlotAxis y, int width, int height)
    : x_(x), y_(y), width_(width), height_(height), left_(50), right_(14), top_(24), bottom_(38) {
  draw_scales();
}

SvgPlot::SvgPlot(double reach, int size)
    : x_{-reach, reach}, y_{-reach, reach}, width_(size), height_(size) {}

double SvgPlot::across(double x) const {
  return left_ + (x - x_.least) / (x_.most - x_.least) * (width_ - left_ - right_);
}

double SvgPlot::down(double y) const {
  return top_ + (y_.most - y) / (y_.most - y_.least) * (height_ - top_ - bottom_);
}

void SvgPlot::draw_scales() {
  const double floor = height_ - bottom_;
  for (const double x : ticks(x_, width_ / 56.0)) {
    scales_ += fmt::format(R"(<path class="grid" d="M{0:.1f} {1}V{2}"/><text x="{0:.1f}" y="{3}">{4}</text>)",
                           across(x), top_, floor, floor + 16, tick_label(x));
  }
  for (const double y : ticks(y_, height_ / 40.0)) {
    scales_ += fmt::format(
        R"(<path class="{}" d="M{} {:.1f}H{}"/><text class="end" x="{}" y="{:.1f}">{}</text>)",
        y == 0 ? "axis" : "grid", left_, down(y), width_ - right_, left_ - 7, down(y) + 4, tick_label(y));
  }
  scales_ +=
      fmt::format(R"(<text class="end" x="{}" y="{}">{}</text><text class="start" x="{}" y="15">{}</text>)",
                  width_ - right_, height_ - 6, x_.label, left_, y_.label);
}

std::string SvgPlot::points(const Trace& trace) const {
  std::string list;
  for (std::size_t i = 0; i < trace.x.size(); ++i)
    list += fmt::format("{:.1f},{:.1f} ", across(trace.x[i]), down(trace.y[i]));
  return list;
}

void SvgPlot::line(const Trace* trace, std::string_view style) {
  if (trace) drawing_ += fmt::format(R"(<polyline class="{}" points="{}"/>)", style, points(*trace));
}

void SvgPlot::area(const Trace* trace, std::string_view style) {
  if (trace) drawing_ += fmt::format(R"(<polygon class="{}" points="{}"/>)", style, points(*trace));
}

void SvgPlot::dots(const Trace* trace, std::string_view style, double radius) {
  for (std::size_t i = 0; trace && i < trace->x.size(); ++i) {
    drawing_ += fmt::format(R"(<circle class="{}" cx="{:.1f}" cy="{:.1f}" r="{}"/>)", style,
                            across(trace->x[i]), down(trace->y[i]), radius);
  }
}

void SvgPlot::circle(double radius, std::string_view style) {
  drawing_ += fmt::format(R"(<circle class="{}" cx="{:.1f}" cy="{:.1f}" r="{:.1f}"/>)", style, across(0),
                          down(0), across(radius) - across(0));
}

void SvgPlot::text(double x, double y, std::string_view words, std::string_view style) {
  drawing_ += fmt::format(R"(<text class="{}" x="{:.1f}" y="{:.1f}">{}</text>)", style, across(x),
                          down(y) + 4, words);
}

std::string SvgPlot::finish(std::string_view description) const {
  // The inner picture clips the traces to the grid.
  return fmt::format(
      R"(<svg viewBox="0 0 {0} {1}" role="img" aria-label="{2}">{3})"
      R"(<svg x="{4}" y="{5}" width="{6}" height="{7}" viewBox="{4} {5} {6} {7}">{8}</svg></svg>)",
      width_, height_, description, scales_, left_, top_, width_ - left_ - right_, height_ - top_ - bottom_,
      drawing_);
}

}  // namespace backporch
