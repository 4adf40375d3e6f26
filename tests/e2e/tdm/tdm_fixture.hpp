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

  /// Runs a receiver for as long as a sender lasts, on a virtual radio of their own that loses nothing.
  Json over_the_air(const std::string& send, const std::string& path, const std::string& receive) const {
    const std::string air = "tdm" + std::to_string(std::hash<std::string>()(work.path()));
    return Json::parse(
        work.must(fmt::format("backporch tdm receive sim:air={0},{1} {2} --json & "
                              "until ls /dev/shm | grep -q {0}; do kill -0 $! || exit; sleep 0.05; done; "
                              "backporch tdm send {3} --to sim:air={0},lossless=1; kill $!; wait $!",
                              air, path, receive, send)));
  }

  test::Workspace work;
};

}  // namespace backporch
