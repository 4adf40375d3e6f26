#!/usr/bin/env bash
# Run the service for 30 minutes (or the number given), and then through a hog, a stall, a full disk and kills
source tools/common.sh
source tools/node.sh

minutes=${1:-30}
[[ $minutes =~ ^[0-9]*\.?[0-9]+$ ]] || { echo "Usage: ./run soak [MINUTES]" >&2 && exit 2; }
need ffmpeg
need_node
build release backporch

# The disk to fill is a small one that only this run can see.
disk=$(mktemp -d)
trap 'rmdir "$disk"' EXIT
namespace=(--mount)
((EUID == 0)) || namespace+=(--map-root-user)
# shellcheck disable=SC2016
unshare "${namespace[@]}" bash -c 'mount -t tmpfs -o size=96m soak "$2" && exec node tests/bench/soak.js "$@"' \
  soak "$minutes" "$disk"
