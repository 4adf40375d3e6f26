#include "io/radio/link_watch.hpp"

namespace backporch {

void LinkWatch::note(std::size_t samples, double start_s, double end_s) {
  idle_s_ = samples > 0 ? 0 : idle_s_ + (end_s - start_s);
  idle_calls_ = samples > 0 ? 0 : idle_calls_ + 1;

  if (!window_start_s_) window_start_s_ = start_s;
  window_samples_ += samples;
  window_waiting_s_ += end_s - start_s;
  const double window_s = end_s - *window_start_s_;
  if (window_s < 1) return;
  // Short of samples while mostly waiting on the driver: had we been the late one, it would not have blocked.
  carried_hz_ = window_samples_ / window_s;
  const bool slow = carried_hz_ < 0.9 * rate_hz_ && window_waiting_s_ > 0.8 * window_s;
  slow_windows_ = slow ? slow_windows_ + 1 : 0;
  window_start_s_ = end_s;
  window_samples_ = window_waiting_s_ = 0;
}

}  // namespace backporch
