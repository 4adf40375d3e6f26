#include "dsp/error.hpp"
#include "io/radio/radio_streams.hpp"
#include "io/radio/radios.hpp"
#include "io/signal/tbc.hpp"
namespace backporch {
[[noreturn]] static void unfinished() {
  throw InputError("This kind of signal is not built yet", "Use a file");
}
std::unique_ptr<SignalSource> open_radio_source(const SignalOptions&) { unfinished(); }
std::unique_ptr<SignalSink> open_radio_sink(const SignalOptions&) { unfinished(); }
std::unique_ptr<SignalSink> open_tbc_sink(const std::filesystem::path&, const SignalInfo&) { unfinished(); }
std::vector<RadioEntry> list_radios() { unfinished(); }
void shut_down_radio(std::string_view) { unfinished(); }
bool is_half_duplex(std::string_view) { unfinished(); }
}  // namespace backporch
