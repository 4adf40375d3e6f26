#pragma once

#include <gtest/gtest.h>

#include <array>
#include <filesystem>

#include "io/programme.hpp"

// Eight colour bars at 75 %, from white to black, as vivid makes them.
namespace backporch::test {

using Colour = std::array<int, 3>;  ///< R', G' and B', out of 255.

Colour bar_colour(int bar);
Picture bars_picture();

/// At a fraction of the frame's width and height.
Colour colour_at(const VideoFrame& frame, double x, double y = 0.5);

/// The bars fill the frame, but for a margin at each side that is this fraction of its width.
testing::AssertionResult shows_bars(const VideoFrame& frame, int tolerance = 4, double margin = 0);
testing::AssertionResult shows_bars(const std::filesystem::path& file, int tolerance, double margin = 0);

/// Throws if none comes.
VideoFrame next_frame(PictureSource& source);

}  // namespace backporch::test
