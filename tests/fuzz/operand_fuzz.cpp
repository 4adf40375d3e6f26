// Files' names, and radio operands with the virtual radio's settings.
// Sources: io/signal/layout.cpp io/radio/operand.cpp io/radio/virtual/settings.cpp dsp/names.cpp
// Libraries: SoapySDR

#include "io/radio/operand.hpp"
#include "io/radio/virtual/settings.hpp"
#include "io/signal/layout.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace backporch {

void fuzz(std::string_view bytes) {
  require(read_file_name(bytes).rate_hz.value_or(1) > 0);
  const RadioOperand radio = parse_radio_operand(bytes);
  require(parse_virtual_settings(radio.device_arguments).air.find('/') == std::string::npos);
}

}  // namespace backporch
