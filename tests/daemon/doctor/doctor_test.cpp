#include <gmock/gmock.h>

#include "daemon/doctor/checks.hpp"
#include "daemon/doctor/timing.hpp"
#include "dsp/error.hpp"
#include "tests/support/workspace.hpp"

namespace backporch {
namespace {

using enum Diagnosis::Verdict;
using testing::_;
using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;

/// A machine's sys/ and dev/, made of plain files.
class Doctor : public testing::Test {
 protected:
  void put(const std::string& path, const std::string& text = "") {
    std::filesystem::create_directories((root_ / path).parent_path());
    test::write_text(root_ / path, text + "\n");
  }

  void plug_in(const std::string& vendor, const std::string& product, const std::string& mbit) {
    const std::string device = "sys/bus/usb/devices/1-2/";
    put(device + "idVendor", vendor);
    put(device + "idProduct", product);
    put(device + "speed", mbit);
    put(device + "busnum", "1");
    put(device + "devnum", "12");
    put("sys/bus/usb/devices/1-2:1.0/bInterfaceClass", "ff");
    put("dev/bus/usb/001/012");
  }

  std::vector<Diagnosis> radios(std::vector<RadioEntry> listed) const {
    listed.push_back({"sim:", "Virtual radio"});
    return check_usb_radios(root_.path(), listed);
  }

  test::Workspace root_;
};

TEST_F(Doctor, TakesNoOtherDeviceForARadio) {
  plug_in("046d", "c52b", "12");
  EXPECT_THAT(radios({}), ElementsAre(FieldsAre("radio", warning, HasSubstr("No radio"))));
}

TEST_F(Doctor, NamesTheModuleThatARadioLacks) {
  plug_in("1d50", "6108", "5000");
  EXPECT_THAT(radios({}), ElementsAre(FieldsAre("radio", failed, HasSubstr("soapysdr0.8-module-lms7"))));
}

TEST_F(Doctor, JudgesALinkByItsRadio) {
  plug_in("1d50", "6089", "480");
  EXPECT_THAT(radios({{"soapy:driver=hackrf,serial=1", "HackRF One"}}),
              ElementsAre(FieldsAre("radio", ok, HasSubstr("serial=1"))));
  plug_in("2cf0", "5250", "480");
  EXPECT_THAT(radios({{"soapy:driver=bladerf", "bladeRF"}}),
              ElementsAre(_, FieldsAre("radio", warning, HasSubstr("USB 3"))));
}

TEST_F(Doctor, NamesTheNodeThatIsOutOfReach) {
  plug_in("1d50", "6089", "480");
  std::filesystem::remove(root_ / "dev/bus/usb/001/012");
  EXPECT_THAT(radios({}), ElementsAre(FieldsAre("radio", failed, HasSubstr("usb/001/012"))));
}

TEST_F(Doctor, ReportsOnlyTheKindsOfDeviceThatArePresent) {
  put("dev/video0");
  put("dev/video1");
  std::filesystem::create_symlink("gone", root_ / "dev/gpiochip0");
  EXPECT_THAT(check_device_nodes(root_.path()),
              ElementsAre(FieldsAre("video", ok, HasSubstr("and 1 more")),
                          FieldsAre("gpio", warning, HasSubstr("gpiochip0"))));
}

TEST_F(Doctor, WarnsOfPowersaveOnlyWhereItHoldsTheClockDown) {
  const std::string policy = "sys/devices/system/cpu/cpufreq/policy0/";
  EXPECT_TRUE(check_governor(root_.path()).empty());
  put(policy + "scaling_governor", "powersave");
  put(policy + "scaling_driver", "cpufreq-dt");
  EXPECT_THAT(check_governor(root_.path()), ElementsAre(FieldsAre("governor", warning, _)));
  put(policy + "scaling_driver", "intel_pstate");
  EXPECT_THAT(check_governor(root_.path()), ElementsAre(FieldsAre("governor", ok, _)));
}

TEST_F(Doctor, ChecksSettings) {
  EXPECT_EQ(check_settings(test::source_dir() / "systemd/backporch.toml").verdict, ok);
  put("bad.toml", "nmae = 'x'");
  EXPECT_THAT(check_settings(root_ / "bad.toml"), FieldsAre("settings", failed, HasSubstr("bad.toml:1")));
}

TEST(LinkLoad, TimesEveryStageOfALinkThatWorks) {
  for (const char* name : {"pal", "ntsc", "secam"}) {
    const LinkLoad load = time_link(find_standard(name), Modulation::vsb, 13.5e6);
    EXPECT_GT(std::min({load.encoder, load.modulator, load.demodulator, load.decoder}), 0) << name;
  }
  EXPECT_THROW(time_link(find_standard("pal"), Modulation::vsb, 4e6), InputError);
}

TEST(LinkLoad, NeedsRoomOnEachThreadAndOnTheMachine) {
  constexpr LinkLoad kMiddling{.encoder = 0.2, .modulator = 0.2, .demodulator = 0.3, .decoder = 0.3};
  EXPECT_TRUE(kMiddling.sustains_tx() && kMiddling.sustains_rx() && kMiddling.sustains_both(2));
  EXPECT_FALSE(kMiddling.sustains_both(1));
  constexpr LinkLoad kSlowReceiver{.encoder = 0.1, .modulator = 0.1, .demodulator = 0.5, .decoder = 0.4};
  EXPECT_FALSE(kSlowReceiver.sustains_rx() || kSlowReceiver.sustains_both(64));
}

}  // namespace
}  // namespace backporch
