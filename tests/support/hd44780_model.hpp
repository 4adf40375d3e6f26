#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace backporch::test {

/// An HD44780U as its data sheet describes it, wired by D4 to D7. It notes every rule that its driver breaks.
class Hd44780Model {
 public:
  struct Pins {
    bool rs = false;
    bool enable = false;
    unsigned data = 0;
  };

  /// The pins take these levels at this time after the power came on.
  void drive(double time_us, const Pins& pins);

  /// What a person would read, in UTF-8. A glyph of the driver's own shows as the digit ⓪, ① and so on.
  std::vector<std::string> text(int columns, int rows) const;
  /// Eight rows of `#` and `.`, with `/` between.
  std::string glyph(int code) const;

  const std::vector<std::string>& faults() const { return faults_; }
  int characters_written() const { return characters_written_; }

 private:
  void require(bool kept, const char* rule);
  void latch();
  void execute(unsigned instruction);
  void follow_start_up(unsigned instruction);
  void write(unsigned byte);

  double now_us_ = 0;
  double rose_us_ = -1e9;
  double busy_until_us_ = 40'000;
  Pins pins_;

  std::size_t start_up_steps_ = 0;
  bool eight_bits_ = true;
  std::optional<unsigned> high_nibble_;
  bool two_lines_ = false;
  bool display_on_ = false;
  bool cursor_on_ = false;
  int direction_ = 1;
  int shift_ = 0;
  bool writing_glyphs_ = false;
  unsigned address_ = 0;
  std::string characters_ = std::string(128, '\xff');
  std::array<std::uint8_t, 64> glyphs_{};

  int characters_written_ = 0;
  std::vector<std::string> faults_;
};

}  // namespace backporch::test
