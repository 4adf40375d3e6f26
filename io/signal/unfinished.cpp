#include "dsp/error.hpp"
#include "io/signal/tbc.hpp"
namespace backporch {
std::unique_ptr<SignalSink> open_tbc_sink(const std::filesystem::path&, const SignalInfo&) {
  throw InputError("Writing .tbc is not built yet", "Write .f32");
}
}  // namespace backporch
