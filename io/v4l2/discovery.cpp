#include "io/v4l2/discovery.hpp"

#include <fmt/core.h>

#include <map>
#include <mutex>
#include <optional>

#include "io/device_node.hpp"
#include "io/v4l2/v4l2.hpp"

namespace backporch {
namespace v4l2 {
namespace {

namespace fs = std::filesystem;

/// udev's link to a node, or else the node.
std::string stable_path(const std::string& path) {
  std::error_code ignored;
  const fs::path node = fs::canonical(path, ignored);
  for (const auto& link : fs::directory_iterator("/dev/v4l/by-id", ignored)) {
    if (!node.empty() && fs::canonical(link, ignored) == node) return link.path().string();
  }
  return path;
}

/// Where the device that was first seen at `path` is now.
std::string follow(const std::string& path) {
  static std::mutex mutex;
  static std::map<std::string, std::string> links;
  const std::scoped_lock lock(mutex);
  std::string& link = links[path];
  std::error_code ignored;
  if (fs::exists(link, ignored) && link != path) return link;
  if (fs::exists(path, ignored)) link = stable_path(path);
  return path;
}

/// With `bus`, only a node of that same device.
std::unique_ptr<Node> first_that_can(Direction direction, const std::string& bus = "") {
  std::optional<DeviceError> refusal;
  for (const std::string& path : numbered_nodes("/dev/video")) {
    try {
      auto node = std::make_unique<Node>(path, direction);
      if (node->can(direction) && (bus.empty() || bus == text_of(node->capability().bus_info))) return node;
    } catch (const DeviceError& error) {
      if (!refusal) refusal = error;
    } catch (const InputError&) {
      continue;
    }
  }
  if (refusal && bus.empty()) throw DeviceError(*refusal);
  return nullptr;
}

InputError wrong_kind(const Node& node, Direction direction) {
  const bool metadata = (node.capability().device_caps & (V4L2_CAP_META_CAPTURE | V4L2_CAP_META_OUTPUT)) != 0;
  const char* fault = direction == Direction::capture ? "does not capture pictures" : "is not a video output";
  const auto sibling = first_that_can(direction, text_of(node.capability().bus_info));
  return {fmt::format("{} {}", node.path(), metadata ? "carries only metadata, not pictures" : fault),
          sibling ? fmt::format("Use v4l2:{}, on the same device", sibling->path())
                  : "Choose one from 'backporch devices'"};
}

VideoDeviceEntry describe(const std::string& path) {
  VideoDeviceEntry entry{.operand = "v4l2:" + stable_path(path)};
  try {
    const Node node(path);
    entry.label = text_of(node.capability().card);
    entry.capture = node.can(Direction::capture);
    entry.output = node.can(Direction::output);
    if (!entry.capture) return entry;
    for (const auto& input : node.enumerate<v4l2_input>(VIDIOC_ENUMINPUT)) {
      entry.inputs.push_back(text_of(input.name));
    }
  } catch (const Error& error) {
    entry.problem = error.what();
  }
  return entry;
}

}  // namespace

std::unique_ptr<Node> open_node(const std::string& path, Direction direction) {
  auto node = path.empty() ? first_that_can(direction) : std::make_unique<Node>(follow(path), direction);
  if (!node) {
    throw DeviceError(
        direction == Direction::capture ? "There is no camera or grabber" : "There is no video output",
        "Plug one in, and check that 'backporch devices' lists it");
  }
  if (!node->can(direction)) throw wrong_kind(*node, direction);
  return node;
}

}  // namespace v4l2

std::vector<VideoDeviceEntry> list_video_devices() {
  std::vector<VideoDeviceEntry> entries;
  for (const std::string& path : numbered_nodes("/dev/video")) {
    VideoDeviceEntry entry = v4l2::describe(path);
    if (entry.capture || entry.output || !entry.problem.empty()) entries.push_back(std::move(entry));
  }
  return entries;
}

}  // namespace backporch
