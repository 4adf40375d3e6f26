#pragma once

#include <gtest/gtest.h>

#include <vector>

#include "dsp/error.hpp"
#include "io/signal/signal.hpp"

// Whole signals through sources and sinks, for tests that link io.
namespace backporch::test {

/// Interleaved if complex. Stops at the end, or after `most` samples.
inline std::vector<float> read_signal(SignalSource& source, std::size_t most = SIZE_MAX,
                                      int* gaps = nullptr) {
  const SampleFormat& format = source.info().format;
  std::vector<std::byte> bytes(4099 * format.sample_bytes());
  std::vector<float> values;
  while (most > 0) {
    const Transfer done =
        source.read(std::span(bytes).first(std::min<std::size_t>(most, 4099) * format.sample_bytes()));
    values.resize(values.size() + done.samples * format.channels());
    unpack_samples(format, bytes, std::span(values).last(done.samples * format.channels()));
    most -= done.samples;
    if (gaps != nullptr) *gaps += done.status == Transfer::Status::gap;
    if (done.status == Transfer::Status::ended) break;
  }
  return values;
}

/// Returns the number of gaps reported.
inline int write_signal(SignalSink& sink, std::span<const float> values) {
  const SampleFormat& format = sink.info().format;
  std::vector<std::byte> bytes(values.size() * format.value_bytes());
  pack_samples(format, values, bytes);
  int gaps = 0;
  for (std::span<const std::byte> left = bytes; !left.empty();) {
    const Transfer done = sink.write(left);
    if (done.status == Transfer::Status::ended) break;
    gaps += done.status == Transfer::Status::gap;
    left = left.subspan(done.samples * format.sample_bytes());
  }
  return gaps;
}

/// Whether `action` throws a `Kind` of error whose message has all of `words`.
template <class Kind = InputError, class Action>
testing::AssertionResult is_refused(Action action, std::initializer_list<std::string_view> words) {
  try {
    action();
  } catch (const Kind& error) {
    for (const std::string_view word : words) {
      if (std::string_view(error.what()).find(word) == std::string_view::npos) {
        return testing::AssertionFailure() << "no '" << word << "' in: " << error.what();
      }
    }
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

/// What `action` logs.
template <class Action>
std::string log_of(Action action) {
  testing::internal::CaptureStderr();
  try {
    action();
  } catch (...) {
    testing::internal::GetCapturedStderr();
    throw;
  }
  return testing::internal::GetCapturedStderr();
}

}  // namespace backporch::test
