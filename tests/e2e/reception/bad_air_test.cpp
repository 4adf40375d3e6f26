#include "dsp/simd/filter_design.hpp"
#include "dsp/simd/fir.hpp"
#include "tests/e2e/reception/reception.hpp"

namespace backporch::test {
namespace {

constexpr double kPeak = Air::kHacktvPeak;

class BadAir : public ReceptionTest {
 protected:
  Air pal_b(double rate_hz = 16e6, double seconds = 0.3) { return send("-m b --filter", rate_hz, seconds); }

  Received expect_good(const Air& air) {
    Received got = receive(air);
    EXPECT_EQ(got.system, "pal-b");
    EXPECT_TRUE(got.locked);
    EXPECT_LE(got.flat_colour_error(), 8);
    return got;
  }
};

TEST_F(BadAir, TheCarrierMayBeAnywhereAndMirrored) {
  const Air air = pal_b();
  for (const double offset_hz : {-6.7e6, -2.75e6, 2.2e6}) {
    EXPECT_NEAR(expect_good(Air(air).shift(offset_hz)).carrier_offset_hz, offset_hz, 20);
  }
  EXPECT_NEAR(expect_good(Air(air).shift(-1e6).mirror()).carrier_offset_hz, 1e6, 20);
}

TEST_F(BadAir, ADcSpikeDoesNotShowWhereverItFalls) {
  const Air air = pal_b();
  for (const double offset_hz : {0.0, 3e3, -2e6, -4.4e6}) {
    SCOPED_TRACE(offset_hz);
    const Air clean = Air(air).shift(offset_hz);
    const Received got = expect_good(Air(clean).add_tone(0, std::polar(0.2 * kPeak, 1.0)));
    EXPECT_GT(psnr_db(got.picture, receive(clean).picture), 35);
  }
}

TEST_F(BadAir, TheClockMayBeOut) {
  Air air = pal_b().shift(-2e6);
  for (const double ppm : {-100, 100}) {
    air.rate_hz = 16e6 * (1 + ppm * 1e-6);
    expect_good(air);
  }
}

TEST_F(BadAir, ColoursHoldAtSixteenDecibelsAndSyncAtSix) {
  const Air air = pal_b();
  const int fields = expect_good(Air(air).add_noise(kPeak * from_db(-16))).fields;
  const Received faint = receive(Air(air).add_noise(kPeak * from_db(-6)));
  EXPECT_EQ(faint.system, "pal-b");
  EXPECT_TRUE(faint.locked);
  EXPECT_GE(faint.fields, fields - 1);
}

TEST_F(BadAir, ColoursHoldThroughAnEchoOfAnyPhase) {
  const Air air = pal_b(16e6, 0.4);
  for (const double phase_deg : {0, 90, 180, 270}) {
    SCOPED_TRACE(phase_deg);
    expect_good(Air(air).add_echo(3, std::polar(0.3, radians(phase_deg))));
  }
}

TEST_F(BadAir, NeighboursOfEqualStrengthDoNotShow) {
  const Air wanted = pal_b(27e6, 0.2);
  Air neighbour = Air::from_hacktv("-m b --filter test:colourbars", 27e6, 0.21).lose(0, 123'456);
  const Received got = expect_good(Air(wanted).add(Air(neighbour).shift(-7e6)).add(neighbour.shift(7e6)));
  EXPECT_GT(psnr_db(got.picture, receive(wanted).picture), 45);
  EXPECT_GT(got.tone_sinad_db(), 45);
}

TEST_F(BadAir, ThePictureIsBackTwoFieldsAfterAGap) {
  // The last whole frame runs from 0.28 to 0.32 s, and each gap ends two fields before it.
  const Air air = pal_b(16e6, 0.322).shift(-1.234567e6);
  const Received unbroken = receive(air);
  for (const std::size_t lost : {1, 517, 262'144, 1'000'003}) {
    const Received got = expect_good(Air(air).lose(3'840'000 - lost, lost));
    EXPECT_GT(psnr_db(got.picture, unbroken.picture), 40) << lost;
  }
}

TEST_F(BadAir, AnRtlSdrsRateGivesMonochromeAndSaysSo) {
  // A zero between taps lets one real filter serve I and Q.
  Air wide = pal_b(12e6).shift(-0.4e6);
  std::vector<float> taps;
  for (const float tap : design_low_pass(101, 1.1 / 12, 50)) taps.insert(taps.end(), {tap, 0});
  taps.pop_back();
  Fir(taps).process(interleaved(std::span(wide.iq)), interleaved(std::span(wide.iq)));
  Air narrow(2.4e6, 0);
  for (std::size_t n = 0; n < wide.iq.size(); n += 5) narrow.iq.push_back(wide.iq[n]);

  const Received got = receive(narrow.add_tone(0, 0.05));
  EXPECT_TRUE(got.locked);
  EXPECT_FALSE(got.colour);
  EXPECT_LE(colour_error(mean_rgb(got.picture, {41, 360, 24, 144}), {128, 128, 128}), 8);
  EXPECT_LE(colour_error(mean_rgb(got.picture, {216, 72, 24, 144}), {134, 134, 134}), 8);  // Cyan's luma.
  EXPECT_NE(got.messages.find("colour of pal-b is outside"), std::string::npos) << got.messages;
  EXPECT_NE(got.messages.find("sound of pal-b is outside"), std::string::npos) << got.messages;
}

}  // namespace
}  // namespace backporch::test
