#include "io/display/sdl.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "dsp/error.hpp"

namespace backporch {

const Sdl& Sdl::library() {
  static const Sdl functions;
  return functions;
}

void* Sdl::find(const char* name) {
  void* handle = dlopen("libSDL2-2.0.so.0", RTLD_LAZY);
  void* function = handle == nullptr ? nullptr : dlsym(handle, name);
  if (function == nullptr) {
    throw DeviceError(fmt::format("display: needs SDL 2 ({})", dlerror()),
                      "Install the package libsdl2-2.0-0");
  }
  return function;
}

}  // namespace backporch
