#pragma once

#include <gtest/gtest.h>

#include "tests/support/air.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace backporch::test {

/// What `backporch rx` said and made.
struct Received {
  std::string system;
  bool locked;
  bool colour;
  int fields;
  double carrier_offset_hz;
  std::string messages;
  RgbImage picture;
  std::vector<float> sound;

  /// The worst error, in counts of 255, among the card's sixteen flat colours.
  double flat_colour_error() const;

  /// Over the last 100 ms of the card's 1 kHz tone.
  double tone_sinad_db() const;
};

/// hacktv sends a card of flat colours with a tone, and `rx` is told nothing but the rate.
class ReceptionTest : public testing::Test {
 protected:
  Air send(const std::string& hacktv_options, double rate_hz = 16e6, double seconds = 0.3);
  Received receive(const Air& air);
  Received receive_file(const std::filesystem::path& path, double rate_hz);

  Workspace folder;
};

}  // namespace backporch::test
