#!/usr/bin/env bash
# Instructions for each sample of the arm64 program under QEMU: the difference between two lengths of PAL-B at
# 16 MS/s, so that starting up and recognising the signal cancel.
source tools/common.sh
source tools/arm64.sh

need_arm64
build release instruction_counter
build arm64 backporch
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

arm64() { qemu-aarch64 -cpu cortex-a72 -L "$BACKPORCH_SYSROOT" -plugin build/tests/libinstruction_counter.so build-arm64/backporch "$@"; }
count() { arm64 "$@" 2>&1 | sed -n 's/^instructions //p'; }
for_each_sample() { echo $((($(count "$@" --seconds 0.4) - $(count "$@" --seconds 0.2)) / 3200000)); }

ffmpeg -v error -f lavfi -i testsrc2=size=720x576:rate=25 -f lavfi -i sine=1000:sample_rate=48000 -t 1 \
  -c:v rawvideo -pix_fmt yuv420p -c:a pcm_s16le "$work/clip.nut"
build/backporch tx "$work/clip.nut" --to "$work/pal.sigmf-data" -q
arm64 --version 2>/dev/null
echo "tx: $(for_each_sample tx "$work/clip.nut" --to /dev/null --format cs16) instructions for each sample"
echo "rx: $(for_each_sample rx "$work/pal.sigmf-data" --to null:) instructions for each sample"
