#include "tests/devices/guest/vivid.hpp"

#include <gtest/gtest.h>
#include <sys/ioctl.h>

#include <stdexcept>

namespace backporch::test {
namespace {

/// vivid would write its settings over the bars.
struct PlainBars : testing::Environment {
  void SetUp() override {
    for (const std::string& camera : {kCamera, kMultiplanarCamera}) {
      VividControls vivid(camera);
      vivid.set("OSD Text Mode", "None");
      vivid.keep();
    }
  }
};

[[maybe_unused]] const auto* const kPlainBars = testing::AddGlobalTestEnvironment(new PlainBars);

}  // namespace

VividControls::~VividControls() {
  for (auto control = before_.rbegin(); control != before_.rend(); ++control)
    ioctl(node_.fd(), VIDIOC_S_CTRL, &*control);
}

v4l2_queryctrl VividControls::find(const std::string& name) const {
  for (v4l2_queryctrl query{.id = V4L2_CTRL_FLAG_NEXT_CTRL}; node_.attempt(VIDIOC_QUERYCTRL, &query) == 0;
       query.id |= V4L2_CTRL_FLAG_NEXT_CTRL) {
    if (v4l2::text_of(query.name) == name) return query;
  }
  throw std::runtime_error("vivid has no control " + name);
}

void VividControls::set(const std::string& name, int value) {
  v4l2_control control{.id = find(name).id};
  if (node_.attempt(VIDIOC_G_CTRL, &control) == 0) before_.push_back(control);
  control.value = value;
  node_.must(VIDIOC_S_CTRL, &control);
}

void VividControls::set(const std::string& name, const std::string& item) {
  const v4l2_queryctrl menu = find(name);
  for (int index = 0; index <= menu.maximum; ++index) {
    v4l2_querymenu query{.id = menu.id, .index = static_cast<unsigned>(index)};
    if (node_.attempt(VIDIOC_QUERYMENU, &query) == 0 && v4l2::text_of(query.name) == item)
      return set(name, index);
  }
  throw std::runtime_error(name + " has no item " + item);
}

void VividControls::unplug() { set("Disconnect", 1); }

}  // namespace backporch::test
