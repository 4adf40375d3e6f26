// Offers the virtual radio to any SoapySDR program, as driver=backporch.

#include <SoapySDR/Modules.hpp>
#include <SoapySDR/Registry.hpp>

#include "io/radio/virtual/device.hpp"

namespace backporch {
namespace {

/// Only when asked for by name, so that it never stands in for a program's real radio.
SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments) {
  if (!arguments.contains("driver")) return {};
  // SoapySDR shares one device between requests whose results are equal, so the result keeps every setting.
  SoapySDR::Kwargs found = arguments;
  found["label"] = "Backporch virtual radio";
  return {found};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments) { return make_virtual_radio(arguments).release(); }

const SoapySDR::Registry kRegistration(kVirtualDriver, find, make, SOAPY_SDR_ABI_VERSION);
const SoapySDR::ModuleVersion kVersion(BACKPORCH_VERSION);

}  // namespace
}  // namespace backporch
