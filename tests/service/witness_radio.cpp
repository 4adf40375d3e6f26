// A SoapySDR transmitter whose state outlives the process, as a real one's does. It adds each thing that is
// done to it to FOLDER/events, and is unplugged while FOLDER/unplugged exists, or hung while FOLDER/hung
// does.
#include <SoapySDR/Errors.h>
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <filesystem>
#include <fstream>
#include <thread>

namespace {

class WitnessRadio : public SoapySDR::Device {
 public:
  explicit WitnessRadio(std::filesystem::path folder) : folder_(std::move(folder)) {
    if (exists(folder_ / "unplugged")) throw std::runtime_error("no such device");
  }

  std::size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_TX ? 1 : 0; }
  std::vector<std::string> getStreamFormats(int, std::size_t) const override { return {"CS16"}; }
  void setSampleRate(int, std::size_t, double rate_hz) override { rate_hz_ = rate_hz; }
  double getSampleRate(int, std::size_t) const override { return rate_hz_; }
  void setFrequency(int, std::size_t, double hz, const SoapySDR::Kwargs&) override { centre_hz_ = hz; }
  double getFrequency(int, std::size_t) const override { return centre_hz_; }

  SoapySDR::Stream* setupStream(int, const std::string&, const std::vector<std::size_t>&,
                                const SoapySDR::Kwargs&) override {
    return reinterpret_cast<SoapySDR::Stream*>(this);
  }
  int activateStream(SoapySDR::Stream*, int, long long, std::size_t) override { return witness("keyed"); }
  void closeStream(SoapySDR::Stream*) override { witness("off"); }
  int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }

  int writeStream(SoapySDR::Stream*, const void* const*, std::size_t count, int&, long long, long) override {
    if (exists(folder_ / "unplugged")) return SOAPY_SDR_STREAM_ERROR;
    while (exists(folder_ / "hung")) std::this_thread::sleep_for(std::chrono::milliseconds(5));
    std::this_thread::sleep_for(std::chrono::duration<double>(count / rate_hz_));
    return static_cast<int>(count);
  }

 private:
  int witness(const char* event) const {
    std::ofstream(folder_ / "events", std::ios::app) << event << '\n';
    return 0;
  }

  std::filesystem::path folder_;
  double rate_hz_ = 1;
  double centre_hz_ = 0;
};

const SoapySDR::Registry kRegistration(
    "witness", [](const SoapySDR::Kwargs& arguments) { return SoapySDR::KwargsList{arguments}; },
    [](const SoapySDR::Kwargs& arguments) -> SoapySDR::Device* {
      return new WitnessRadio(arguments.at("folder"));
    },
    SOAPY_SDR_ABI_VERSION);

}  // namespace
