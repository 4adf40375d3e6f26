#include "config/panel_settings.hpp"

#include <gtest/gtest.h>

#include "dsp/error.hpp"

namespace backporch {
namespace {

std::string complaint(const PanelSettings& panel) {
  try {
    check_wiring(panel);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(PanelWiring, NothingNeedBeFitted) {
  EXPECT_EQ(complaint({}), "");
  EXPECT_FALSE(has_hardware({}));
  EXPECT_TRUE(has_hardware({.amplifier = "4"}));
  EXPECT_TRUE(has_hardware({.lcd = {.bus = LcdBus::pcf8574}}));
}

TEST(PanelWiring, ALineHasOneJob) {
  EXPECT_EQ(complaint({.chip = "a", .up = "5", .amplifier = "!a:5"}),
            "Line 5 is given to both the up button and the amplifier. Give each its own line.");
  EXPECT_EQ(complaint({.chip = "a", .up = "5", .amplifier = "b:5"}), "");
}

TEST(PanelWiring, PartsMustBeWhole) {
  EXPECT_TRUE(complaint({.encoder_a = "5"}).starts_with("The encoder has only one pin"));
  EXPECT_TRUE(
      complaint({.lcd = {.bus = LcdBus::gpio, .rs = "1"}}).starts_with("No pin is given for the LCD's E"));
  EXPECT_TRUE(complaint({.lcd = {.rows = 4}}).starts_with("An LCD of 16x4"));
  EXPECT_TRUE(complaint({.lcd = {.i2c_address = 0x7e}}).starts_with("0x7e is not"));
}

}  // namespace
}  // namespace backporch
