#pragma once

#include <span>
#include <utility>
#include <vector>

#include "dsp/tdm/link.hpp"

namespace backporch::tdm {

enum class Tributary { sync, header, sound, data, picture, spare };
inline constexpr std::size_t kTributaries = static_cast<std::size_t>(Tributary::spare) + 1;

struct Slot {
  Tributary tributary;
  std::size_t bits;  ///< At least one.
};

/// A profile's frame.
struct SlotTable {
  std::vector<Slot> slots;
  std::vector<Bit> sync;  ///< What the sync slot carries, over and over. It may span several frames.
};

/// Walks a table of slots a bit at a time, as the commutator at either end of the line.
class Multiplexer {
 public:
  explicit Multiplexer(SlotTable table) : table_(std::move(table)) {}

  /// Fills `line`, asking `take(Tributary)` for every bit but the sync.
  template <class Take>
  void multiplex(std::span<Bit> line, Take take) {
    for (Bit& bit : line) {
      bit = tributary() == Tributary::sync ? sync_bit() : take(tributary());
      advance();
    }
  }

  /// Whose the next bit is, and what it should be if it is the sync's.
  Tributary tributary() const { return table_.slots[slot_].tributary; }
  Bit sync_bit() const { return table_.sync[sync_]; }
  bool at_frame_start() const { return slot_ == 0 && bit_ == 0; }

  void advance() {
    if (tributary() == Tributary::sync && ++sync_ == table_.sync.size()) sync_ = 0;
    if (++bit_ < table_.slots[slot_].bits) return;
    bit_ = 0;
    if (++slot_ == table_.slots.size()) slot_ = 0;
  }

  /// Moves to this many bits after the start of the sync sequence.
  void seek(std::size_t bits) {
    slot_ = bit_ = sync_ = 0;
    while (bits-- > 0) advance();
  }

 private:
  SlotTable table_;
  std::size_t slot_ = 0;
  std::size_t bit_ = 0;
  std::size_t sync_ = 0;
};

}  // namespace backporch::tdm
