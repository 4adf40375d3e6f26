#include "io/log.hpp"
#include "tests/fuzz/fuzz.hpp"

// Messages are still formatted, and then dropped.
void backporch::log::write(Level /*level*/, std::string_view /*message*/) {}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    backporch::fuzz({reinterpret_cast<const char*>(data), size});
  } catch (const backporch::Error&) {
    // A refusal is the right answer to most inputs.
  }
  return 0;
}
