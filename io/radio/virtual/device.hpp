#pragma once

#include <SoapySDR/Device.hpp>
#include <memory>

namespace backporch {

inline constexpr const char* kVirtualDriver = "backporch";

/// A full-duplex SoapySDR device whose air is shared memory. Throws InputError.
std::unique_ptr<SoapySDR::Device> make_virtual_radio(const SoapySDR::Kwargs& arguments);

}  // namespace backporch
