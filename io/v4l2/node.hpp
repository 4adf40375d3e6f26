#pragma once

#include <string>
#include <vector>

#include "io/v4l2/formats.hpp"

namespace backporch::v4l2 {

enum class Direction { capture, output };

/// The text in one of the API's fixed arrays.
template <std::size_t Size>
std::string text_of(const __u8 (&field)[Size]) {
  const std::string whole(reinterpret_cast<const char*>(field), Size);
  return whole.substr(0, whole.find('\0'));
}

/// An open /dev/video node. It never blocks, and hides whether the device is single- or multi-planar.
class Node {
 public:
  /// Throws Error unless it is a V4L2 device of some kind.
  explicit Node(const std::string& path, Direction direction = Direction::capture);
  ~Node();
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  int fd() const { return fd_; }
  const std::string& path() const { return path_; }
  const v4l2_capability& capability() const { return capability_; }
  /// Whether it streams pictures that way.
  bool can(Direction direction) const;
  bool multiplanar() const;
  v4l2_buf_type buffer_type() const;

  /// An ioctl that a device may refuse. Returns errno or 0, and throws DeviceError only if it is unplugged.
  int attempt(unsigned long request, void* argument) const;
  /// An ioctl that has to work. Throws DeviceError.
  void must(unsigned long request, void* argument) const;

  /// All that one of the VIDIOC_ENUM calls lists.
  template <class Entry>
  std::vector<Entry> enumerate(unsigned long request, Entry query = {}) const {
    std::vector<Entry> entries;
    for (; query.index < kMaxEntries; ++query.index) {
      Entry entry = query;
      if (attempt(request, &entry) != 0) break;
      entries.push_back(entry);
    }
    return entries;
  }

  std::vector<std::uint32_t> fourccs() const;
  Format format() const;
  /// Returns what the device chose in its place, which it does silently.
  Format set_format(const Format& wanted) const;

 private:
  static constexpr unsigned kMaxEntries = 256;

  std::string path_;
  Direction direction_;
  int fd_;
  v4l2_capability capability_{};
};

}  // namespace backporch::v4l2
