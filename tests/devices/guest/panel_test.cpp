#include <gmock/gmock.h>

#include <mutex>
#include <thread>

#include "daemon/panel/hardware.hpp"
#include "daemon/panel/panel.hpp"
#include "dsp/error.hpp"
#include "io/gpio/gpio.hpp"
#include "tests/devices/guest/panel_bench.hpp"
#include "tests/devices/process.hpp"

namespace backporch::test {
namespace {

using Rows = std::vector<std::string>;
using testing::HasSubstr;
using testing::ThrowsMessage;

class FakePanel : public Panel {
 public:
  void press(Button button) override {
    // As slow as retuning a radio.
    std::this_thread::sleep_for(std::chrono::milliseconds(150));
    const std::scoped_lock lock(mutex_);
    presses_.push_back(button);
  }
  PanelView view() const override {
    const std::scoped_lock lock(mutex_);
    return view_;
  }
  void show(const PanelView& view) {
    const std::scoped_lock lock(mutex_);
    view_ = view;
  }
  std::vector<Button> presses() const {
    const std::scoped_lock lock(mutex_);
    return presses_;
  }

 private:
  mutable std::mutex mutex_;
  PanelView view_;
  std::vector<Button> presses_;
};

TEST(Panel, BouncingButtonsAndAnEncoderAreEachCountedOnce) {
  FakePanel panel;
  const PanelHardware hardware({.chip = "front-panel",
                                .up = "0",
                                .down = "1",
                                .select = "SELECT",
                                .back = "front-panel:3",
                                .encoder_a = "4",
                                .encoder_b = "5"},
                               panel);
  ASSERT_TRUE(eventually([] { return PanelBench::high(PanelBench::encoder_b); }));
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  for (const auto line :
       {PanelBench::down, PanelBench::down, PanelBench::up, PanelBench::select, PanelBench::back}) {
    PanelBench::press(line);
  }
  ASSERT_TRUE(eventually([&] { return panel.presses().size() >= 5; }));
  for (const bool clockwise : {true, true, false}) PanelBench::turn(clockwise);
  eventually([&] { return panel.presses().size() >= 8; });
  using enum Button;
  EXPECT_EQ(panel.presses(), (std::vector{down, down, up, select, back, up, up, down}));
}

TEST(Panel, LampsAndTheAmplifierFollowTheStationAndWaitForABusyLine) {
  const auto levels_become = [](const std::string& wanted) {
    return eventually([&] {
      std::string levels;
      for (const auto line :
           {PanelBench::on_air, PanelBench::lock, PanelBench::alarm, PanelBench::amplifier}) {
        levels += PanelBench::high(line) ? '1' : '0';
      }
      return levels == wanted;
    });
  };
  FakePanel panel;
  auto squatter = std::make_unique<GpioLine>(GpioPin{"front-panel", "6"}, GpioLine::Role::output);
  auto hardware = std::make_unique<PanelHardware>(
      PanelSettings{
          .chip = "front-panel", .on_air_led = "6", .lock_led = "7", .alarm_led = "!8", .amplifier = "9"},
      panel);
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  squatter.reset();
  EXPECT_TRUE(levels_become("0010"));
  panel.show({.lock = true, .alarm = true});
  EXPECT_TRUE(levels_become("0100"));
  panel.show({.on_air = true});
  EXPECT_TRUE(levels_become("1011"));
  hardware.reset();
  EXPECT_FALSE(PanelBench::high(PanelBench::amplifier));
}

void check_lcd(const LcdSettings& lcd) {
  const auto padded = [&](Rows rows) {
    rows.resize(lcd.rows);
    for (std::string& row : rows) row.resize(lcd.columns, ' ');
    return rows;
  };
  PanelBench bench(lcd);
  FakePanel panel;
  {
    const PanelHardware hardware({.chip = "front-panel", .lcd = lcd}, panel);
    for (const Rows& rows :
         {Rows{"Gain -2.37 dB", "Delay +61 ns", "E7", "Locked"}, Rows{"Gain +0.02 dB", "No signal"}}) {
      panel.show({.rows = padded(rows)});
      eventually([&] { return bench.lcd_text() == padded(rows); });
      EXPECT_EQ(bench.lcd_text(), padded(rows));
    }
  }
  EXPECT_EQ(bench.lcd_text(), padded({"Backporch", "Stopped"}));
  EXPECT_EQ(bench.lcd_faults(), Rows{});
}

TEST(Panel, AnLcdOnGpioLinesShowsTheText) {
  check_lcd({.bus = LcdBus::gpio, .rs = "10", .enable = "11", .data = {"12", "13", "14", "15"}});
}

TEST(Panel, AnLcdOnABackpackShowsTheText) {
  check_lcd({.bus = LcdBus::pcf8574, .columns = 20, .rows = 4, .i2c_device = "/dev/i2c-0"});
}

TEST(Panel, WrongWiringNamesTheRemedy) {
  const auto request = [](const std::string& pin) {
    return [pin] { shut_down_panel({.chip = "front-panel", .amplifier = pin}); };
  };
  const GpioLine held({"front-panel", "20"}, GpioLine::Role::contact);
  EXPECT_THAT(request("20"),
              ThrowsMessage<DeviceError>(HasSubstr("Line 20 of the GPIO chip front-panel is busy")));
  EXPECT_THAT(request("24"), ThrowsMessage<InputError>(HasSubstr("Give 0 to 23")));
  EXPECT_THAT(request("other:1"), ThrowsMessage<DeviceError>(HasSubstr("No GPIO chip is labelled 'other'")));
}

}  // namespace
}  // namespace backporch::test
