// Offers the virtual radio to any SoapySDR program, as driver=backporch.

#include <SoapySDR/Modules.hpp>
#include <SoapySDR/Registry.hpp>

#include "io/radio/virtual/device.hpp"

namespace backporch {
namespace {

SoapySDR::KwargsList find_by_name(const SoapySDR::Kwargs& arguments) {
  if (!arguments.contains("driver")) return {};
  // SoapySDR shares one device between requests whose results are equal, so the result keeps every setting.
  SoapySDR::Kwargs found = arguments;
  found["label"] = "Backporch virtual radio";
  return {found};
}

SoapySDR::KwargsList find_unasked(const SoapySDR::Kwargs& arguments) {
  return find_by_name(arguments.empty() ? SoapySDR::Kwargs{{"driver", kVirtualDriver}} : arguments);
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments) { return make_virtual_radio(arguments).release(); }

const SoapySDR::Registry kRegistration(kVirtualDriver, find_by_name, make, SOAPY_SDR_ABI_VERSION);
// Some programs, hacktv among them, stop if a search for any radio finds none. Others take the first result,
// in the order of drivers' names, so that search is answered under a name that follows the real radios'.
const SoapySDR::Registry kListing("virtual_backporch", find_unasked, make, SOAPY_SDR_ABI_VERSION);
const SoapySDR::ModuleVersion kVersion(BACKPORCH_VERSION);

}  // namespace
}  // namespace backporch
