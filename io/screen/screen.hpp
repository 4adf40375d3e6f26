#pragma once

#include <memory>
#include <string>

#include "dsp/standard/raster.hpp"
#include "io/programme.hpp"

namespace backporch {

/// An X11 desktop with its pointer, once for each field of `raster`. `display` is what follows `screen:`, as
/// `[DISPLAY][,WIDTHxHEIGHT[+X+Y]]`; by default, the primary monitor of $DISPLAY. Throws Error.
std::unique_ptr<PictureSource> open_screen(const std::string& display, const Raster& raster);

}  // namespace backporch
