#pragma once

#include <string>
#include <string_view>

#include "dsp/measure/report.hpp"

namespace backporch {

struct PlotAxis {
  double least;
  double most;
  std::string_view label;

  /// The same, widened to round figures that hold these values.
  PlotAxis holding(std::span<const float> values) const;
};

/// A graph as inline SVG, coloured by the page's style sheet through the `style` class of each thing drawn.
/// Its text is not escaped.
class SvgPlot {
 public:
  /// With a grid and scales.
  SvgPlot(PlotAxis x, PlotAxis y, int width, int height);

  /// Square and bare, out to `reach` each way.
  SvgPlot(double reach, int size);

  /// Each passes over a trace that is null.
  void line(const Trace* trace, std::string_view style);
  void area(const Trace* trace, std::string_view style);
  void dots(const Trace* trace, std::string_view style, double radius = 3.5);

  void circle(double radius, std::string_view style);
  void text(double x, double y, std::string_view words, std::string_view style);

  /// `description` is for those who cannot see it.
  std::string finish(std::string_view description) const;

 private:
  double across(double x) const;
  double down(double y) const;
  std::string points(const Trace& trace) const;
  void draw_scales();

  PlotAxis x_, y_;
  int width_, height_;
  double left_ = 0, right_ = 0, top_ = 0, bottom_ = 0;
  std::string scales_;
  std::string drawing_;
};

}  // namespace backporch
