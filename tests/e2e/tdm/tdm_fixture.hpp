#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "tests/support/classic_stream.hpp"
#include "tests/support/workspace.hpp"

namespace backporch {

using Json = nlohmann::json;
using test::Bits;

class Tdm : public testing::Test {
 protected:
  Json tdm(const std::string& arguments) const {
    return Json::parse(work.must(fmt::format("backporch tdm {} --json", arguments)));
  }

  /// What FFmpeg makes of a file, with these options for its output.
  template <class T>
  std::vector<T> decode(const std::string& file, const std::string& options) const {
    work.must(fmt::format("ffmpeg -v error -y -i {} {} decoded.raw", file, options));
    return test::read_values<T>(work / "decoded.raw");
  }
  std::vector<float> sound_of(const std::string& file, int rate_hz = 48000) const {
    return decode<float>(file, fmt::format("-ar {} -f f32le", rate_hz));
  }

  /// Runs a receiver and then a sender, with `{}` in their arguments standing for a virtual radio of their
  /// own.
  Json over_the_air(const std::string& receive, const std::string& send) const {
    const std::string radio = "sim:air=tdm" + std::to_string(std::hash<std::string>()(work.path()));
    return Json::parse(work.must(
        fmt::format("backporch tdm receive {} --json & until ls /dev/shm | grep -q {}; do sleep 0.05; done; "
                    "backporch tdm send {} & sender=$!; wait %1; status=$?; kill $sender; wait; exit $status",
                    fmt::format(fmt::runtime(receive), radio), radio.substr(8),
                    fmt::format(fmt::runtime(send), radio + ",lossless=1"))));
  }

  test::Workspace work;
};

}  // namespace backporch
