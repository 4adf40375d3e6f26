#pragma once

#include "dsp/tdm/link.hpp"

// All that is made from the shift register 1 + x^18 + x^23 of ITU-T V.34 and O.150.
namespace backporch::tdm {

class ShiftRegister {
 public:
  Bit feedback() const { return (bits_ >> 17U ^ bits_ >> 22U) & 1U; }
  bool empty() const { return bits_ == 0; }
  bool operator==(const ShiftRegister&) const = default;
  Bit push(Bit bit) {
    bits_ = (bits_ << 1U | bit) & 0x7FFFFFU;
    return bit;
  }

  /// The test sequence, which repeats after 2^23 - 1 bits.
  Bit next() { return push(feedback()); }

  /// Self-synchronising: the far end is right 23 bits after any start or slip, but makes three errors of one.
  Bit scramble(Bit bit) { return push(bit ^ feedback()); }
  Bit descramble(Bit bit) {
    const Bit key = feedback();
    return push(bit) ^ key;
  }

 private:
  std::uint32_t bits_ = 0x2B6A59;  // Any well-mixed start: a sparse one stays sparse for thousands of bits.
};

/// Counts errors in the test sequence. Once locked it runs its own register, so that each counts once.
class ErrorTester {
 public:
  void push(Bit bit, Counts& counts);

  /// At the end of the line: counts the bits that were held back.
  void flush(Counts& counts);

  bool locked() const { return locked_; }

 private:
  struct Block {
    int bits = 0;
    int errors = 0;
  };

  void search(Bit bit, Counts& counts);
  void close_block(Counts& counts);

  ShiftRegister heard_;
  ShiftRegister expected_;
  bool locked_ = false;
  bool ever_locked_ = false;
  int run_ = 0;
  Block block_;
  Block held_;  ///< Counted only if the block after it shows that its errors did not begin a slip.
};

}  // namespace backporch::tdm
