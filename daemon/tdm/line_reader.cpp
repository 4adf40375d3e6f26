#include "daemon/tdm/line_reader.hpp"

#include <utility>

namespace backporch::tdm {
namespace {

constexpr std::size_t kMaxBlock = LineDemodulator::kMaxBlock;

/// The loops ride out a fade of this long. After that the signal may be another, and is sought afresh.
constexpr double kPatienceS = 0.25;

/// A radio's blocks last about 2 ms, and should outlast the decoding of a large picture many times over.
constexpr std::size_t kBlocksInHand = 256;

}  // namespace

LineReader::LineReader(const TdmLineSettings& line, OpenSource opened)
    : bits_(is_bits(line.signal)),
      rate_assumed_(opened.rate_assumed),
      reader_(std::move(opened.source), rate_assumed_ ? std::nullopt : line.seconds, false),
      values_(kMaxBlock),
      blocks_(kBlocksInHand, {}) {
  const SignalInfo& info = reader_.info();
  const auto line_rate = line.profile == Profile::classic ? kClassicRate : line.line_rate;
  if (line_rate && !rate_assumed_) hints_.samples_per_symbol = 2 * info.rate_hz / *line_rate;
  if (opened.offset_hz) hints_.frequency = *opened.offset_hz / info.rate_hz;
  worker_.emplace(
      "tdm signal", info.live ? Worker::Priority::signal : Worker::Priority::normal,
      [this](const std::stop_token&) { bits_ ? copy_bits() : run(); },
      [this] {
        reader_.stop();
        blocks_.close();
      });
}

void LineReader::join() {
  worker_->join();
  reader_.join();
}

/// A bare file may well be a radio's recording, with many samples to a symbol.
double LineReader::likely_rate_hz() const {
  return std::max(reader_.info().rate_hz, rate_assumed_ ? kLeastRadioHz : 0);
}

void LineReader::copy_bits() {
  while (Block* block = blocks_.wait_to_claim()) {
    const auto bytes = reader_.next(block->bits.size());
    if (bytes.empty()) return;
    std::copy_n(reinterpret_cast<const Bit*>(bytes.data()), bytes.size(), block->bits.data());
    block->size = bytes.size();
    blocks_.publish();
  }
}

/// What the line has ready, up to kMaxBlock; 0 at its end.
std::size_t LineReader::read(std::span<Complex> samples) {
  const SampleFormat& format = reader_.info().format;
  const auto bytes = reader_.next(std::min(samples.size(), kMaxBlock));
  const std::size_t count = bytes.size() / format.sample_bytes();
  unpack_samples(format, bytes,
                 format.complex ? interleaved(samples.first(count)) : std::span(values_).first(count));
  if (!format.complex) std::copy_n(values_.data(), count, samples.data());
  return count;
}

void LineReader::run() {
  // The stretch before the one that is searched is kept too, since the signal may have begun in it.
  const std::size_t length = search_length(likely_rate_hz());
  AlignedVector<Complex> samples(2 * length);
  for (std::size_t kept = 0;;) {
    const auto fresh = std::span(samples).subspan(kept, length);
    std::size_t size = 0;
    for (std::size_t count = 1; count > 0 && size < length; size += count) count = read(fresh.subspan(size));

    const auto in_hand = std::span(samples).first(kept + size);
    if (const auto found = find_line(in_hand.last(std::min(length, in_hand.size())), hints_)) {
      if (!follow(*found, in_hand)) return;
      kept = 0;
      continue;
    }
    Block* block = blocks_.wait_to_claim();
    if (size < length || block == nullptr) return;
    block->size = 0;
    block->absent_s = rate_assumed_ ? 0 : static_cast<double>(kept) / reader_.info().rate_hz;
    blocks_.publish();
    if (std::exchange(kept, length) > 0) std::copy_n(fresh.data(), length, samples.data());
  }
}

/// Until the signal is lost; false at the end of the line.
bool LineReader::follow(const FoundLine& found, std::span<const Complex> in_hand) {
  LineDemodulator demodulator(found);
  AlignedVector<Complex> samples(kMaxBlock);
  const auto patience = static_cast<std::uint64_t>(kPatienceS * likely_rate_hz());
  const Streaming streaming;
  for (std::size_t done = 0; done < in_hand.size(); done += kMaxBlock) {
    const auto block = in_hand.subspan(done, std::min(kMaxBlock, in_hand.size() - done));
    if (!demodulate(demodulator, found, block)) return false;
  }
  while (demodulator.samples_out_of_lock() < patience) {
    const std::size_t count = read(samples);
    if (count == 0 || !demodulate(demodulator, found, std::span(samples).first(count))) return false;
  }
  return true;
}

bool LineReader::demodulate(LineDemodulator& demodulator, const FoundLine& found,
                            std::span<const Complex> samples) {
  Block* block = blocks_.wait_to_claim();
  if (block == nullptr) return false;
  const double rate_hz = reader_.info().rate_hz;
  block->size = demodulator.demodulate(samples, block->bits);
  block->absent_s = 0;
  block->symbol_rate_hz = rate_hz / found.samples_per_symbol;
  block->carrier_hz.reset();
  if (found.code == LineCode::qpsk) {
    block->carrier_hz = (demodulator.frequency() - hints_.frequency.value_or(0)) * rate_hz;
  }
  if (block->size > 0) blocks_.publish();
  return true;
}

}  // namespace backporch::tdm
