#pragma once

#include <cstdint>
#include <random>
#include <vector>

// The classic TDM profile straight from its description, sharing nothing with the product.
namespace backporch::test {

using Bits = std::vector<std::uint8_t>;

/// 16,384 levels of six bits.
inline Bits random_levels(unsigned seed) {
  std::mt19937 random(seed);
  Bits levels(128UL * 128);
  for (auto& level : levels) level = random() % 64;
  return levels;
}

/// Adds idle bits, and then a picture unless `levels` is empty, to what the picture slot carries.
inline void add_picture(Bits& slot, std::size_t idle, const Bits& levels = {}) {
  slot.insert(slot.end(), idle, 0);
  if (!levels.empty()) slot.push_back(1);
  for (const int level : levels) {
    int ones = 1;
    for (int i = 0; i < 6; ++i) ones += slot.emplace_back(level >> i & 1);
    slot.push_back(1);
    slot.push_back(ones % 2);
  }
}

/// Frames of sync, sound and picture. The sound repeats.
inline Bits classic_line(const Bits& picture_slot, const Bits& sound_slot = {1, 0}) {
  Bits line;
  for (std::size_t frame = 0; frame < picture_slot.size(); ++frame) {
    line.push_back("1110100"[frame % 7] - '0');
    line.push_back(sound_slot[frame % sound_slot.size()]);
    line.push_back(picture_slot[frame]);
  }
  return line;
}

/// 0 for sync, 1 for sound or 2 for the picture.
inline Bits slot_of(const Bits& line, std::size_t slot) {
  Bits bits;
  for (std::size_t i = slot; i < line.size(); i += 3) bits.push_back(line[i]);
  return bits;
}

inline Bits random_bits(std::size_t count, unsigned seed) {
  std::mt19937 random(seed);
  Bits bits(count);
  for (auto& bit : bits) bit = random() & 1U;
  return bits;
}

/// Returns how many were made.
inline std::size_t add_errors(Bits& bits, double rate, unsigned seed) {
  std::mt19937 random(seed);
  std::geometric_distribution<std::size_t> gap(rate);
  std::size_t count = 0;
  for (std::size_t i = gap(random); i < bits.size(); i += 1 + gap(random), ++count) bits[i] ^= 1U;
  return count;
}

}  // namespace backporch::test
