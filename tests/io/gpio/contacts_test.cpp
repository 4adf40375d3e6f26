#include "io/gpio/contacts.hpp"

#include <gtest/gtest.h>

#include "dsp/error.hpp"

namespace backporch {
namespace {

/// The contact changes at each of these times, and is read only much later.
int presses(const std::vector<double>& edges_ms) {
  Debouncer button(0.02, false);
  int count = 0;
  bool on = false;
  for (const double ms : edges_ms) count += button.take({on = !on, ms / 1e3}) ? 1 : 0;
  return count + (button.advance(100) ? 1 : 0);
}

/// Each letter is a change of that contact.
std::vector<int> clicks(int steps_per_click, std::string_view changes) {
  QuadratureDecoder encoder(steps_per_click, false, false);
  std::array<bool, 2> on{};
  std::vector<int> seen;
  for (const char letter : changes) {
    const int side = letter - 'a';
    on[side] = !on[side];
    if (const int click = encoder.take(QuadratureDecoder::Contact{side}, on[side])) seen.push_back(click);
  }
  return seen;
}

TEST(Debouncer, CountsABouncingPressOnce) { EXPECT_EQ(presses({0, 1, 2, 4, 7, 200, 201, 203}), 1); }

TEST(Debouncer, IgnoresASpikeAndADropOut) {
  EXPECT_EQ(presses({0, 15}), 0);
  EXPECT_EQ(presses({0, 100, 110, 300}), 1);
}

TEST(Debouncer, KeepsQuickPressesThatAreReadLate) { EXPECT_EQ(presses({0, 40, 80, 120, 160}), 3); }

TEST(Debouncer, ReportsAPressWhileItIsStillHeld) {
  Debouncer button(0.02, false);
  EXPECT_FALSE(button.take({true, 1}));
  EXPECT_EQ(button.deadline_s(), 1.02);
  EXPECT_FALSE(button.advance(1.019));
  EXPECT_TRUE(button.advance(1.021));
  EXPECT_FALSE(button.deadline_s());
}

TEST(Debouncer, IgnoresAButtonHeldFromTheStart) { EXPECT_FALSE(Debouncer(0.02, true).advance(5)); }

TEST(QuadratureDecoder, CountsClicksEachWay) {
  EXPECT_EQ(clicks(4, "ababababbaba"), (std::vector{1, 1, -1}));
  EXPECT_EQ(clicks(2, "ababba"), (std::vector{1, 1, -1}));
  EXPECT_EQ(clicks(1, "abb"), (std::vector{1, 1, -1}));
}

TEST(QuadratureDecoder, IgnoresBounceAndHalfTurns) {
  EXPECT_EQ(clicks(4, "aaabbbbbaaabbbbb"), std::vector{1});
  EXPECT_EQ(clicks(4, "abaaba"), std::vector<int>{});
}

TEST(GpioPin, IsReadWithItsChipAndSense) {
  const GpioPin plain = parse_pin("17", "header");
  EXPECT_EQ(std::tie(plain.chip, plain.line, plain.inverted), std::make_tuple("header", "17", false));
  const GpioPin full = parse_pin("!INT3450:00:GPP_A3", "header");
  EXPECT_EQ(std::tie(full.chip, full.line, full.inverted), std::make_tuple("INT3450:00", "GPP_A3", true));
  for (const char* bad : {"!", "chip:", "-1"}) EXPECT_THROW(parse_pin(bad, ""), InputError) << bad;
}

}  // namespace
}  // namespace backporch
