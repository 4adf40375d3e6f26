#include "dsp/standard/channels.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "dsp/error.hpp"
#include "dsp/names.hpp"

namespace backporch {
namespace {

/// Channels with consecutive numbers, evenly spaced.
struct Run {
  std::string_view plan;
  std::string_view prefix;
  int first, last;
  double first_mhz, step_mhz;
  std::string_view system;
  std::string_view suffix = {};
};

// clang-format off
constexpr Run kRuns[] = {
    {"ccir",      "E",      2,  4,   48.25,   7, "pal-b"},
    {"ccir",      "E",      5, 12,  175.25,   7, "pal-b"},
    {"uhf",       "",      21, 69,  471.25,   8, "pal-g"},
    {"oirt",      "R",      1,  2,   49.75, 9.5, "secam-d"},
    {"oirt",      "R",      3,  5,   77.25,   8, "secam-d"},
    {"oirt",      "R",      6, 12,  175.25,   8, "secam-d"},
    {"us",        "us-",    2,  4,   55.25,   6, "ntsc-m"},
    {"us",        "us-",    5,  6,   77.25,   6, "ntsc-m"},
    {"us",        "us-",    7, 13,  175.25,   6, "ntsc-m"},
    {"us",        "us-",   14, 69,  471.25,   6, "ntsc-m"},
    {"japan",     "jp-",    1,  3,   91.25,   6, "ntsc-j"},
    {"japan",     "jp-",    4,  7,  171.25,   6, "ntsc-j"},
    {"japan",     "jp-",    8, 12,  193.25,   6, "ntsc-j"},
    {"japan",     "jp-",   13, 62,  471.25,   6, "ntsc-j"},
    {"australia", "au-",    0,  0,   46.25,   0, "pal-b"},
    {"australia", "au-",    1,  2,   57.25,   7, "pal-b"},
    {"australia", "au-",    3,  3,   86.25,   0, "pal-b"},
    {"australia", "au-",    4,  5,   95.25,   7, "pal-b"},
    {"australia", "au-",    5,  5,  138.25,   0, "pal-b", "A"},
    {"australia", "au-",    6,  9,  175.25,   7, "pal-b"},
    {"australia", "au-",    9,  9,  203.25,   0, "pal-b", "A"},
    {"australia", "au-",   10, 11,  209.25,   7, "pal-b"},
    {"australia", "au-",   12, 12,  224.25,   0, "pal-b"},
    {"australia", "au-",   28, 69,  527.25,   7, "pal-b"},
    {"fpv",       "fpv-A",  1,  8, 5865,    -20, "pal-b"},
    {"fpv",       "fpv-B",  1,  8, 5733,     19, "pal-b"},
    {"fpv",       "fpv-E",  1,  4, 5705,    -20, "pal-b"},
    {"fpv",       "fpv-E",  5,  8, 5885,     20, "pal-b"},
    {"fpv",       "fpv-F",  1,  8, 5740,     20, "pal-b"},
    {"fpv",       "fpv-R",  1,  8, 5658,     37, "pal-b"},
};
// clang-format on

constexpr std::array<std::string_view, 13> kPlans{"europe", "ccir",      "uhf",  "oirt",  "us",
                                                  "japan",  "australia", "fpv",  "fpv-a", "fpv-b",
                                                  "fpv-e",  "fpv-f",     "fpv-r"};

bool belongs(const Run& run, std::string_view plan) {
  return run.plan == plan || lower_case(run.prefix) == plan ||
         (plan == "europe" && (run.plan == "ccir" || run.plan == "uhf"));
}

void append(const Run& run, std::vector<Channel>& channels) {
  for (int number = run.first; number <= run.last; ++number) {
    channels.push_back({fmt::format("{}{}{}", run.prefix, number, run.suffix),
                        1e6 * (run.first_mhz + run.step_mhz * (number - run.first)),
                        &find_standard(run.system), run.plan == "fpv" ? Modulation::fm : Modulation::vsb});
  }
}

}  // namespace

Channel find_channel(std::string_view name) {
  std::vector<Channel> channels;
  for (const Run& run : kRuns) append(run, channels);
  const auto found =
      std::ranges::find(channels, lower_case(name), [](const Channel& one) { return lower_case(one.name); });
  if (found != channels.end()) return *found;
  throw InputError(
      fmt::format("There is no channel \"{}\"", name),
      "Use E2 to E12, 21 to 69, R1 to R12, us-2 to us-69, jp-1 to jp-62, au-0 to au-12, au-28 to au-69, "
      "or fpv- with a band (A, B, E, F or R) and 1 to 8");
}

std::vector<Channel> channel_plan(std::string_view name) {
  const std::string_view plan = kPlans[find_name("channel plan", name, kPlans)];
  std::vector<Channel> channels;
  for (const Run& run : kRuns) {
    if (belongs(run, plan)) append(run, channels);
  }
  return channels;
}

std::span<const std::string_view> channel_plan_names() { return kPlans; }

}  // namespace backporch
