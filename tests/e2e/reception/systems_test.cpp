#include "tests/e2e/reception/reception.hpp"

namespace backporch::test {
namespace {

struct Mode {
  const char* name;
  const char* options;
  double rate_hz;
  const char* system;
  double counts;
  double sinad_db;
};

std::ostream& operator<<(std::ostream& stream, const Mode& mode) { return stream << mode.name; }

class HacktvModes : public ReceptionTest, public testing::WithParamInterface<Mode> {};

TEST_P(HacktvModes, AreRecognisedAndDecoded) {
  const Mode& mode = GetParam();
  const Received got = receive(send(mode.options, mode.rate_hz));
  EXPECT_EQ(got.system, mode.system);
  EXPECT_TRUE(got.locked);
  EXPECT_TRUE(got.colour);
  EXPECT_LE(got.flat_colour_error(), mode.counts);
  EXPECT_GE(got.tone_sinad_db(), mode.sinad_db);
}

// Debian's hacktv gets 525-line colour right only with a whole number of samples in a line.
INSTANTIATE_TEST_SUITE_P(
    Reception, HacktvModes,
    testing::Values(Mode{"b", "-m b", 16e6, "pal-b", 5, 50},
                    Mode{"b_filtered", "-m b --filter", 16e6, "pal-b", 5, 50},
                    Mode{"i", "-m i", 16e6, "pal-i", 5, 50}, Mode{"m", "-m m", 13.5e6, "ntsc-m", 5, 50},
                    Mode{"pal_d", "-m pal-d", 16e6, "pal-d", 10, 40},
                    Mode{"pal_m", "-m pal-m", 13.5e6, "pal-m", 10, 40},
                    Mode{"d", "-m d", 16e6, "secam-d", 10, 40}, Mode{"l", "-m l", 16e6, "secam-l", 10, 20},
                    Mode{"pal_fm_folded", "-m pal-fm", 16e6, "pal-b", 10, 30},
                    Mode{"pal_fm_emphasised", "-m pal-fm --filter", 20.25e6, "pal-b", 10, 30},
                    Mode{"ntsc_fm", "-m ntsc-fm", 27e6, "ntsc-m", 10, 30}));

TEST_F(ReceptionTest, AnFpvCameraOffTheAirComesOutInColour) {
  const auto path = capture("fpv-ntsc-fm.cf32");
  if (!path) GTEST_SKIP() << "There are no captures beside this checkout";
  const Received got = receive_file(*path, 10e6);
  EXPECT_EQ(got.system.substr(0, 4), "ntsc");
  EXPECT_TRUE(got.locked);
  EXPECT_TRUE(got.colour);
  EXPECT_GE(got.fields, 2);
}

}  // namespace
}  // namespace backporch::test
