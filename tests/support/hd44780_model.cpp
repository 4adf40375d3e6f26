#include "tests/support/hd44780_model.hpp"

#include <bit>

namespace backporch::test {
namespace {

constexpr double kInstructionUs = 37;
constexpr double kClearUs = 1520;
constexpr int kLineLength = 40;

/// Character ROM A00.
std::string appearance(unsigned char code) {
  if (code < 16) return std::array{"⓪", "①", "②", "③", "④", "⑤", "⑥", "⑦"}[code % 8];
  if (code == '\\') return "¥";
  if (code == '~') return "→";
  return code >= 0x20 && code < 0x7e ? std::string(1, static_cast<char>(code)) : "█";
}

}  // namespace

void Hd44780Model::require(bool kept, const char* rule) {
  if (!kept) faults_.push_back(std::to_string(now_us_) + " us: " + rule);
}

void Hd44780Model::drive(double time_us, const Pins& pins) {
  now_us_ = time_us;
  require(pins.rs == pins_.rs || (!pins.enable && !pins_.enable), "RS changed during a pulse of E");
  if (pins.enable && !pins_.enable) {
    require(now_us_ - rose_us_ >= 1, "E's cycle was under 1000 ns");
    rose_us_ = now_us_;
  }
  if (!pins.enable && pins_.enable) {
    require(now_us_ - rose_us_ >= 0.45, "E was high for under 450 ns");
    require(pins.data == pins_.data, "The data changed as E fell");
    require(rose_us_ >= busy_until_us_, "It was still busy");
    latch();
  }
  pins_ = pins;
}

void Hd44780Model::latch() {
  if (!eight_bits_ && !high_nibble_) {
    high_nibble_ = pins_.data;
    return;
  }
  // D0 to D3 are open, and pulled up.
  const unsigned byte = eight_bits_ ? pins_.data << 4U | 0xfU : *high_nibble_ << 4U | pins_.data;
  high_nibble_.reset();
  busy_until_us_ = now_us_ + kInstructionUs;
  follow_start_up(pins_.rs ? 0 : byte);
  if (pins_.rs) {
    write(byte);
  } else {
    execute(byte);
  }
}

/// "Initializing by instruction", which a supply that rises slowly makes necessary.
void Hd44780Model::follow_start_up(unsigned instruction) {
  constexpr std::array<unsigned, 5> kHighNibbles{3, 3, 3, 2, 2};
  constexpr std::array<double, 5> kPauseUs{4100, 100, kInstructionUs, kInstructionUs, kInstructionUs};
  if (start_up_steps_ == kHighNibbles.size()) return;
  require(instruction >> 4U == kHighNibbles[start_up_steps_], "The start-up sequence was wrong");
  busy_until_us_ = now_us_ + kPauseUs[start_up_steps_++];
}

void Hd44780Model::execute(unsigned instruction) {
  const auto bit = [&](unsigned number) { return (instruction >> number & 1U) != 0; };
  switch (std::bit_floor(instruction)) {
    case 0x01:
      characters_.assign(characters_.size(), ' ');
      direction_ = 1;
      [[fallthrough]];
    case 0x02:
      address_ = shift_ = 0;
      writing_glyphs_ = false;
      busy_until_us_ = now_us_ + kClearUs;
      break;
    case 0x04:
      direction_ = bit(1) ? 1 : -1;
      require(!bit(0), "Shifting on every write is not modelled");
      break;
    case 0x08:
      display_on_ = bit(2);
      cursor_on_ = bit(1) || bit(0);
      break;
    case 0x10:
      if (bit(3)) shift_ = (shift_ + (bit(2) ? kLineLength - 1 : 1)) % kLineLength;
      break;
    case 0x20:
      eight_bits_ = bit(4);
      two_lines_ = bit(3);
      break;
    case 0x40:
    case 0x80:
      writing_glyphs_ = !bit(7);
      address_ = instruction & (bit(7) ? 0x7fU : 0x3fU);
      break;
    default:
      break;
  }
}

void Hd44780Model::write(unsigned byte) {
  if (writing_glyphs_) {
    glyphs_[address_ % glyphs_.size()] = byte;
  } else {
    require(address_ % 0x40 < kLineLength, "A character went beyond the end of a line");
    characters_[address_ % characters_.size()] = static_cast<char>(byte);
    ++characters_written_;
  }
  address_ += direction_;
  if (!writing_glyphs_ && address_ % 0x40 == kLineLength) address_ = (address_ - kLineLength) ^ 0x40U;
}

std::vector<std::string> Hd44780Model::text(int columns, int rows) const {
  std::vector<std::string> seen(rows);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const unsigned address = (row % 2) * 0x40 + ((row / 2) * columns + column + shift_) % kLineLength;
      if (!display_on_ || (row % 2 == 1 && !two_lines_)) {
        seen[row] += ' ';
      } else {
        seen[row] += cursor_on_ && address == address_ ? "_" : appearance(characters_[address]);
      }
    }
  }
  return seen;
}

std::string Hd44780Model::glyph(int code) const {
  std::string dots;
  for (int row = 0; row < 8; ++row) {
    if (row > 0) dots += '/';
    for (int column = 4; column >= 0; --column)
      dots += (glyphs_[8 * code + row] >> column & 1) != 0 ? '#' : '.';
  }
  return dots;
}

}  // namespace backporch::test
