#include "io/signal/bits.hpp"

#include <fmt/core.h>

#include "dsp/error.hpp"
#include "io/signal/byte_stream.hpp"

namespace backporch {
namespace {

constexpr SampleFormat kBitFormat{SampleType::u8, false};

class BitsSource : public SignalSource {
 public:
  BitsSource(const std::filesystem::path& path, double rate_hz)
      : file_(path),
        info_{.name = file_.name(), .format = kBitFormat, .rate_hz = rate_hz, .samples = file_.size()} {}

  const SignalInfo& info() const override { return info_; }

  Transfer read(std::span<std::byte> bytes) override {
    const std::uint64_t start = file_.position();
    const auto count = file_.read(bytes);
    if (!count) return {0, Transfer::Status::ended};
    std::size_t bits = 0;
    for (std::size_t i = 0; i < *count; ++i) {
      const auto byte = static_cast<unsigned char>(bytes[i]);
      if (byte <= 1 || byte == '0' || byte == '1') {
        bytes[bits++] = bytes[i] & std::byte{1};
      } else if (!is_filler(byte, start + i)) {
        throw InputError(fmt::format("Byte {} of {} is {}, which is not a bit", start + i, info_.name, +byte),
                         "Give one byte, 0 or 1, for each bit of the line; unpack them if they are packed");
      }
    }
    return {bits};
  }

 private:
  /// White space, or the mark that an editor puts at the start of UTF-8.
  static bool is_filler(unsigned char byte, std::uint64_t position) {
    constexpr std::string_view kMark = "\xEF\xBB\xBF";
    return std::string_view(" \t\r\n").find(static_cast<char>(byte)) != std::string_view::npos ||
           (position < kMark.size() && kMark[position] == static_cast<char>(byte));
  }

  ByteReader file_;
  SignalInfo info_;
};

class BitsSink : public SignalSink {
 public:
  BitsSink(const std::filesystem::path& path, double rate_hz)
      : file_(path), info_{.name = file_.name(), .format = kBitFormat, .rate_hz = rate_hz} {}

  const SignalInfo& info() const override { return info_; }

  Transfer write(std::span<const std::byte> bytes) override {
    const auto count = file_.write(bytes);
    return count ? Transfer{*count} : Transfer{0, Transfer::Status::ended};
  }

  void finish() override { file_.commit(); }

 private:
  ByteWriter file_;
  SignalInfo info_;
};

}  // namespace

std::unique_ptr<SignalSource> open_bits_source(const std::filesystem::path& path, double rate_hz) {
  return std::make_unique<BitsSource>(path, rate_hz);
}

std::unique_ptr<SignalSink> open_bits_sink(const std::filesystem::path& path, double rate_hz) {
  return std::make_unique<BitsSink>(path, rate_hz);
}

}  // namespace backporch
