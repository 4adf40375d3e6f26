#pragma once

#include <optional>

#include "io/gpio/gpio.hpp"

// From the edges of bouncing contacts to what a hand did. They go by the edges' own times, so nothing is lost
// when edges are read late.
namespace backporch {

/// A push button. A level counts once it has lasted for the debounce time.
class Debouncer {
 public:
  Debouncer(double debounce_s, bool on) : debounce_s_(debounce_s), settled_(on), last_{on, 0} {}

  /// Each returns true if it finds that the button has been pressed.
  bool take(const GpioEdge& edge);
  bool advance(double now_s);

  /// When advance() next has something to decide.
  std::optional<double> deadline_s() const;

 private:
  double debounce_s_;
  bool settled_;
  GpioEdge last_;
};

/// A rotary encoder, resting on a click. Bounce needs no timer: it only steps back and forth.
class QuadratureDecoder {
 public:
  enum class Contact { a, b };

  QuadratureDecoder(int steps_per_click, bool a, bool b) : steps_per_click_(steps_per_click), a_(a), b_(b) {}

  /// Returns 1 on reaching a click with A leading, -1 with B leading, and otherwise 0.
  int take(Contact contact, bool on);

 private:
  int steps_per_click_;
  bool a_;
  bool b_;
  int steps_ = 0;  ///< From the last click.
};

}  // namespace backporch
