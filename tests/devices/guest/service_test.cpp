#include <gmock/gmock.h>

#include "tests/devices/guest/panel_bench.hpp"
#include "tests/devices/process.hpp"

namespace backporch::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;

/// A narrow monochrome signal, which is all that an emulated processor needs to make.
constexpr const char* kSettings = R"(
version = 1

[sources]
bars = "pattern:bars"

[tx]
to = "sim:"
rate = "2M"
colour = false
sound = false
channel = "E7"
allowed_channels = ["E7", "E8"]
source = "bars"
inset1 = { source = "bars" }

[panel]
chip = "front-panel"
up = 0
down = 1
select = "SELECT"
back = 3
encoder_a = 4
encoder_b = 5
on_air_led = 6
amplifier = 9
lcd = { bus = "pcf8574", size = "16x2", i2c_device = "/dev/i2c-0" }
)";

TEST(Service, ButtonsChangeTheChannelAndMoveTheInset) {
  const Workspace workspace;
  write_text(workspace / "station.toml", kSettings);
  PanelBench bench({.bus = LcdBus::pcf8574});
  // At real-time priority it would leave the guest's one slow processor no time for anything else.
  Process service(workspace,
                  "setpriv --bounding-set -sys_nice backporch serve --config station.toml --state-dir state");
  const auto lcd_shows = [&](int row, const std::string& text) {
    eventually([&] { return bench.lcd_text()[row].starts_with(text) || !service.running(); });
    const std::vector<std::string> rows = bench.lcd_text();
    std::cout << "|" << rows[0] << "|" << rows[1] << "|" << std::endl;
    return testing::AssertionResult(rows[row].starts_with(text)) << service.output();
  };
  ASSERT_TRUE(lcd_shows(0, "TX E7 on air"));
  EXPECT_TRUE(eventually(
      [] { return PanelBench::high(PanelBench::on_air) && PanelBench::high(PanelBench::amplifier); }));

  PanelBench::press(PanelBench::select);
  ASSERT_TRUE(lcd_shows(0, "> Channel"));
  PanelBench::press(PanelBench::select);
  PanelBench::press(PanelBench::up);
  ASSERT_TRUE(lcd_shows(1, "> E8"));
  PanelBench::press(PanelBench::select);
  ASSERT_TRUE(lcd_shows(1, "  E8"));

  for (int click = 0; click < 4; ++click) PanelBench::turn(true);
  ASSERT_TRUE(lcd_shows(0, "> Inset position"));
  PanelBench::press(PanelBench::select);
  PanelBench::press(PanelBench::up);
  PanelBench::press(PanelBench::select);
  ASSERT_TRUE(lcd_shows(1, "  bottom right"));
  PanelBench::press(PanelBench::back);
  ASSERT_TRUE(lcd_shows(0, "TX E8 on air"));
  EXPECT_THAT(workspace.must("backporch ctl get tx.channel tx.inset1"),
              AllOf(ContainsRegex("tx.channel[ =\"]+E8"), ContainsRegex("y_percent[ =]+92")));

  EXPECT_EQ(service.terminate(), 0) << service.output();
  EXPECT_FALSE(PanelBench::high(PanelBench::amplifier));
  EXPECT_TRUE(lcd_shows(1, "Stopped"));
  EXPECT_THAT(bench.lcd_faults(), testing::IsEmpty());
}

}  // namespace
}  // namespace backporch::test
