#include "dsp/standard/channels.hpp"

#include <gtest/gtest.h>

#include "dsp/error.hpp"

namespace backporch {
namespace {

TEST(Channels, HaveTheirPublishedFrequencies) {
  const std::pair<const char*, double> known[] = {
      {"E2", 48.25},     {"e7", 189.25},    {"E12", 224.25},   {"21", 471.25},    {"69", 855.25},
      {"R1", 49.75},     {"R2", 59.25},     {"R5", 93.25},     {"R12", 223.25},   {"us-3", 61.25},
      {"US-6", 83.25},   {"us-13", 211.25}, {"us-36", 603.25}, {"jp-7", 189.25},  {"jp-8", 193.25},
      {"jp-62", 765.25}, {"au-0", 46.25},   {"au-5a", 138.25}, {"au-11", 216.25}, {"au-28", 527.25},
      {"fpv-A8", 5725},  {"fpv-B8", 5866},  {"fpv-E4", 5645},  {"fpv-E7", 5925},  {"fpv-f4", 5800},
      {"fpv-R1", 5658},  {"fpv-R8", 5917}};
  for (const auto& [name, mhz] : known) EXPECT_EQ(find_channel(name).vision_hz, mhz * 1e6) << name;
}

TEST(Channels, CarryTheirPlansSystem) {
  EXPECT_EQ(find_channel("21").standard->name, "pal-g");
  EXPECT_EQ(find_channel("R1").standard->name, "secam-d");
  EXPECT_EQ(find_channel("jp-1").standard->name, "ntsc-j");
  EXPECT_EQ(find_channel("E7").modulation, Modulation::vsb);
  EXPECT_EQ(find_channel("fpv-E7").modulation, Modulation::fm);
}

TEST(Channels, NoTwoShareAName) {
  for (const std::string_view plan : channel_plan_names()) {
    EXPECT_FALSE(channel_plan(plan).empty()) << plan;
    for (const Channel& channel : channel_plan(plan))
      EXPECT_EQ(find_channel(channel.name).vision_hz, channel.vision_hz);
  }
  EXPECT_EQ(channel_plan("Europe").size(), 60);
  EXPECT_EQ(channel_plan("fpv-e").size(), 8);
}

TEST(Channels, UnknownNamesAreRefused) {
  for (const char* name : {"", "E13", "20", "us-1", "fpv-R9"}) EXPECT_THROW(find_channel(name), InputError);
  EXPECT_THROW(channel_plan("mars"), InputError);
}

}  // namespace
}  // namespace backporch
