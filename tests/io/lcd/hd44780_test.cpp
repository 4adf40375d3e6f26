#include "io/lcd/hd44780.hpp"

#include <gtest/gtest.h>

#include "tests/support/hd44780_model.hpp"

namespace backporch {
namespace {

using Rows = std::vector<std::string>;

/// A port that takes no time at all, so that only the driver's own waits keep the rules.
struct ModelPort : LcdPort {
  void set(const LcdPins& pins) override { model.drive(time_us, {pins.rs, pins.enable, pins.data}); }
  void wait(std::chrono::microseconds time) override { time_us += pace * static_cast<double>(time.count()); }

  void stray_pulse(bool rs, unsigned data) {
    for (const bool enable : {false, true, false}) model.drive(time_us += 5000, {rs, enable, data});
    model.drive(time_us += 5000, {.rs = true});
  }

  test::Hd44780Model model;
  double time_us = 0;
  double pace = 1;
};

TEST(Hd44780, ShowsTwoRowsOfSixteen) {
  ModelPort port;
  Hd44780(port, 16, 2).show(Rows{"Gain -2.37 dB", "Delay +61 ns and more"});
  EXPECT_EQ(port.model.text(16, 2), (Rows{"Gain -2.37 dB   ", "Delay +61 ns and"}));
  EXPECT_EQ(port.model.faults(), Rows{});
}

TEST(Hd44780, ShowsFourRowsOfTwenty) {
  const Rows rows{"first row, all of it", "second row, complete", "third row, no spills",
                  "fourth and last row."};
  ModelPort port;
  Hd44780(port, 20, 4).show(rows);
  EXPECT_EQ(port.model.text(20, 4), rows);
  EXPECT_EQ(port.model.faults(), Rows{});
}

TEST(Hd44780, RewritesOnlyWhatChanged) {
  ModelPort port;
  Hd44780 lcd(port, 16, 2);
  lcd.show(Rows{"Gain -2.37 dB", "ON AIR"});
  const int before = port.model.characters_written();
  lcd.show(Rows{"Gain +2.39 dB"});
  EXPECT_EQ(port.model.text(16, 2), (Rows{"Gain +2.39 dB   ", "                "}));
  EXPECT_EQ(port.model.characters_written() - before, 2 + 5);
}

TEST(Hd44780, DrawsWhatItsRomLacks) {
  ModelPort port;
  Hd44780(port, 16, 2).show(Rows{"a\\b~ café\x01."});
  EXPECT_EQ(port.model.text(16, 2)[0], "a⓪b① caf??.     ");
  EXPECT_EQ(port.model.glyph(0), "...../#..../.#.../..#../...#./....#/...../.....");
}

TEST(Hd44780, RepairsTheEffectOfAnyStrayPulse) {
  for (unsigned stray = 0; stray < 32; ++stray) {
    ModelPort port;
    Hd44780 lcd(port, 16, 2);
    lcd.show(Rows{"Channel E7", "Locked"});
    port.stray_pulse(stray >= 16, stray % 16);
    lcd.show(Rows{"Channel E8", "No signal"});
    lcd.repair();
    EXPECT_EQ(port.model.text(16, 2), (Rows{"Channel E8      ", "No signal       "})) << stray;
  }
}

TEST(Hd44780, TheModelCatchesAHurriedDriver) {
  ModelPort port;
  port.pace = 0.55;
  const Hd44780 lcd(port, 16, 2);
  EXPECT_NE(port.model.faults(), Rows{});
}

TEST(Hd44780, BackpacksPutEachPinWhereTheirBoardsDo) {
  EXPECT_EQ(kCommonBackpack.byte({.rs = true, .data = 0xa}), 0b1010'1001);
  EXPECT_EQ(kCommonBackpack.byte({.enable = true}), 0b0000'1100);
  EXPECT_EQ(kMjkdzBackpack.byte({.rs = true, .data = 0xa}), 0b0100'1010);
  EXPECT_EQ(kMjkdzBackpack.byte({.enable = true}), 0b0001'0000);
}

}  // namespace
}  // namespace backporch
