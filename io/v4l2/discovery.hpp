#pragma once

#include <memory>

#include "io/v4l2/node.hpp"

namespace backporch::v4l2 {

/// Opens the node that the user means: the first that suits if `path` is empty, and the same device as before
/// if replugging has renumbered it. Throws Error unless it streams pictures in that direction.
std::unique_ptr<Node> open_node(const std::string& path, Direction direction);

}  // namespace backporch::v4l2
