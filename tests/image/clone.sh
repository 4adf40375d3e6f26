#!/usr/bin/env bash
# Builds a fresh clone of what is committed, installs it, and runs it once the clone has gone.
set -euo pipefail
source tests/image/check.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

install_clone() {
  git clone --quiet . "$work/clone" && cd "$work/clone" &&
    cmake --preset release -DBACKPORCH_TESTS=OFF &&
    cmake --build build -j "$(nproc)" &&
    cmake --install build --prefix "$work/prefix"
}

check "a fresh clone builds and installs" install_clone
rm -rf "$work/clone"
check "the installed program runs the demonstration" prints '"locked": ?true' \
  env -C "$work" prefix/bin/backporch demo --lossless --json
check "the installed unit names that program" \
  grep -q "^ExecStart=$work/prefix/bin/backporch " "$work/prefix/lib/systemd/system/backporch.service"
