#include "io/signal/file_sink.hpp"

#include "io/signal/byte_stream.hpp"

namespace backporch {
namespace {

class FileSink final : public SignalSink {
 public:
  FileSink(const std::filesystem::path& path, SignalInfo info, Wrapping wrapping)
      : file_(path), info_(std::move(info)), wrapping_(std::move(wrapping)) {
    info_.name = file_.name();
    if (!wrapping_.metadata_path.empty()) metadata_.emplace(wrapping_.metadata_path).put(wrapping_.metadata);
    if (wrapping_.header) unsent_header_ = wrapping_.header(std::nullopt);
    send_header();
  }

  const SignalInfo& info() const override { return info_; }

  Transfer write(std::span<const std::byte> bytes) override {
    const std::size_t sample_bytes = info_.format.sample_bytes();
    if (!send_header()) return {0, Transfer::Status::ended};
    if (!unsent_header_.empty() || bytes.size() < sample_bytes) return {};
    // A pipe may have taken part of the first sample already.
    const std::size_t begun = data_bytes_ % sample_bytes;
    const auto count = file_.write(bytes.first(bytes.size() - bytes.size() % sample_bytes).subspan(begun));
    if (!count) return {0, Transfer::Status::ended};
    data_bytes_ += *count;
    return {(begun + *count) / sample_bytes};
  }

  void finish() override {
    if (std::exchange(finished_, true)) return;
    if (wrapping_.header) file_.replace_header(wrapping_.header(data_bytes_));
    // On a full disk, what fitted is readable without it.
    if (wrapping_.trailer && !file_.failed()) file_.put(wrapping_.trailer(data_bytes_));
    file_.commit();
    if (metadata_) metadata_->commit();
  }

 private:
  /// As much of it as will go now. False once a pipe's reader has left.
  bool send_header() {
    while (!unsent_header_.empty()) {
      const auto count = file_.write(std::as_bytes(std::span(unsent_header_)));
      if (!count) return false;
      if (*count == 0) break;
      unsent_header_.erase(0, *count);
    }
    return true;
  }

  ByteWriter file_;
  std::optional<ByteWriter> metadata_;
  SignalInfo info_;
  Wrapping wrapping_;
  std::string unsent_header_;
  std::uint64_t data_bytes_ = 0;
  bool finished_ = false;
};

}  // namespace

std::unique_ptr<SignalSink> open_file_sink(const std::filesystem::path& path, SignalInfo info,
                                           Wrapping wrapping) {
  return std::make_unique<FileSink>(path, std::move(info), std::move(wrapping));
}

}  // namespace backporch
