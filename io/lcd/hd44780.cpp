#include "io/lcd/hd44780.hpp"

namespace backporch {
namespace {

using namespace std::chrono_literals;

// Hitachi HD44780U data sheet, table 6.
constexpr unsigned kClear = 0x01;
constexpr unsigned kHome = 0x02;
constexpr unsigned kCursorMovesRight = 0x06;
constexpr unsigned kDisplayOff = 0x08;
constexpr unsigned kDisplayOn = 0x0c;
constexpr unsigned kFourBitsTwoLines = 0x28;
constexpr unsigned kSetGlyphAddress = 0x40;
constexpr unsigned kSetTextAddress = 0x80;
constexpr unsigned kSecondLine = 0x40;

// The data sheet's 37 µs, 1.52 ms and 40 ms, with room for a slow oscillator.
constexpr auto kInstructionTime = 60us;
constexpr auto kClearTime = 3ms;
constexpr auto kPowerOnTime = 50ms;

/// The usual character ROM has a yen sign and an arrow in place of these.
constexpr std::string_view kDrawnCharacters = "\\~";
constexpr std::array<std::array<std::uint8_t, 8>, 2> kGlyphs{
    {{0x00, 0x10, 0x08, 0x04, 0x02, 0x01, 0x00, 0x00}, {0x00, 0x00, 0x08, 0x15, 0x02, 0x00, 0x00, 0x00}}};

std::string character_codes(std::string_view text, std::size_t columns) {
  std::string codes;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (const std::size_t glyph = kDrawnCharacters.find(c); glyph != std::string_view::npos) {
      codes += static_cast<char>(glyph);
    } else if ((byte & 0xc0U) != 0x80) {  // One mark for all the bytes of a UTF-8 character.
      codes += byte >= 0x20 && byte < 0x7f ? c : '?';
    }
  }
  codes.resize(columns, ' ');
  return codes;
}

}  // namespace

Hd44780::Hd44780(LcdPort& port, int columns, int rows)
    : port_(port), columns_(columns), shown_(rows, std::string(columns, ' ')) {
  port_.set(pins_);
  port_.wait(kPowerOnTime);
  synchronise();
  command(kDisplayOff);
  command(kClear);
  configure();
}

/// Data sheet figure 24. Three requests for eight bits work in either mode, and from the middle of a byte.
void Hd44780::synchronise() {
  for (const auto pause : {5000us, 200us, 200us}) {
    send_nibble(false, 0x3);
    port_.wait(pause);
  }
  send_nibble(false, 0x2);
  port_.wait(kInstructionTime);
  command(kFourBitsTwoLines);
}

void Hd44780::configure() {
  command(kCursorMovesRight);
  command(kDisplayOn);
  command(kSetGlyphAddress);
  for (const auto& glyph : kGlyphs) {
    for (const std::uint8_t dots : glyph) send(true, dots);
  }
}

void Hd44780::repair() {
  synchronise();
  command(kHome);
  configure();
  for (std::size_t row = 0; row < shown_.size(); ++row) write_row(static_cast<int>(row), shown_[row], "");
}

void Hd44780::show(std::span<const std::string> rows) {
  for (std::size_t row = 0; row < shown_.size(); ++row) {
    const std::string codes = character_codes(row < rows.size() ? rows[row] : "", columns_);
    write_row(static_cast<int>(row), codes, shown_[row]);
    shown_[row] = codes;
  }
}

void Hd44780::write_row(int row, const std::string& codes, const std::string& before) {
  // The third and fourth rows continue the controller's two lines.
  const unsigned start = row % 2 * kSecondLine + row / 2 * columns_;
  bool addressed = false;
  for (std::size_t column = 0; column < codes.size(); ++column) {
    const bool differs = before.empty() || codes[column] != before[column];
    if (differs && !addressed) command(kSetTextAddress | (start + column));
    if (differs) send(true, static_cast<unsigned char>(codes[column]));
    addressed = differs;
  }
}

/// RS must settle before E rises, and the data must outlast its fall.
void Hd44780::send_nibble(bool rs, unsigned nibble) {
  if (rs != pins_.rs) {
    pins_.rs = rs;
    port_.set(pins_);
    port_.wait(1us);
  }
  pins_.data = nibble;
  for (const bool enable : {true, false}) {
    pins_.enable = enable;
    port_.set(pins_);
    port_.wait(1us);
  }
}

void Hd44780::send(bool rs, unsigned byte) {
  send_nibble(rs, byte >> 4U);
  send_nibble(rs, byte & 0xfU);
  port_.wait(kInstructionTime);
}

void Hd44780::command(unsigned byte) {
  send(false, byte);
  if (byte == kClear || byte == kHome) port_.wait(kClearTime);
}

}  // namespace backporch
