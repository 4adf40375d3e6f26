#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace backporch::tdm {

/// 0 or 1.
using Bit = std::uint8_t;

enum class Profile {
  classic,
  fast,
  test,  ///< No slots: a pseudo-random sequence fills the line.
};

constexpr std::string_view to_string(Profile profile) {
  return profile == Profile::classic ? "classic" : profile == Profile::fast ? "fast" : "test";
}

/// The code of the fast profile's picture slot. Its other slots are always strong.
enum class Protection {
  strong,  ///< Golay (24,12)
  light,   ///< SEC-DED (72,64)
};

/// Line rates, in bits a second.
inline constexpr int kClassicRate = 48'000;
inline constexpr int kLeastFastRate = 64'000;
inline constexpr int kMostFastRate = 4'000'000;
inline constexpr int kRateStep = 1000;

/// What a receiver has counted since it began.
struct Counts {
  std::uint64_t slips = 0;  ///< Times that the signal was found again somewhere other than expected.
  std::uint64_t lock_losses = 0;
  std::uint64_t bits_checked = 0;  ///< Those whose true value is known.
  std::uint64_t bit_errors = 0;
  std::uint64_t concealed_words = 0;  ///< Of classic pictures.
  std::uint64_t damaged_frames = 0;   ///< Fast frames that were missing or beyond correction.

  double bit_error_rate() const {
    return bits_checked == 0 ? 0 : static_cast<double>(bit_errors) / static_cast<double>(bits_checked);
  }
};

struct LinkStatus {
  std::optional<Profile> profile;  ///< The last that was found.
  int line_rate = 0;               ///< 0 while unknown.
  bool locked = false;
  Counts counts;
};

}  // namespace backporch::tdm
