#include "io/gpio/contacts.hpp"

#include <cstdlib>
#include <utility>

namespace backporch {

bool Debouncer::take(const GpioEdge& edge) {
  const bool pressed = advance(edge.time_s);
  last_ = edge;
  return pressed;
}

bool Debouncer::advance(double now_s) {
  if (last_.on == settled_ || now_s < last_.time_s + debounce_s_) return false;
  settled_ = last_.on;
  return settled_;
}

std::optional<double> Debouncer::deadline_s() const {
  return last_.on == settled_ ? std::nullopt : std::optional(last_.time_s + debounce_s_);
}

int QuadratureDecoder::take(Contact contact, bool on) {
  if (std::exchange(contact == Contact::a ? a_ : b_, on) == on) return 0;
  // The leading contact moves away from the other, which then catches up.
  steps_ += (a_ != b_) == (contact == Contact::a) ? 1 : -1;
  return std::abs(steps_) < steps_per_click_ ? 0 : std::exchange(steps_, 0) / steps_per_click_;
}

}  // namespace backporch
