#!/usr/bin/env bash
# arm64 instructions for each sample, under QEMU. Each is the difference between two lengths of signal, so that
# starting up and locking cancel.
source tools/common.sh
source tools/arm64.sh
shopt -s inherit_errexit

need_arm64
build release instruction_counter
build arm64 signal_path

count() {
  qemu-aarch64 -cpu cortex-a72 -L "$BACKPORCH_SYSROOT" -plugin build/tests/libinstruction_counter.so \
    build-arm64/tests/signal_path "$@" 2>&1 | sed -n 's/^instructions //p'
}

# 640 blocks of 4000 samples are PAL's whole sequence of eight fields.
for_each_sample() {
  local short long
  short=$(count 640 "$@")
  long=$(count 1280 "$@")
  echo $(((long - short + 1280000) / 2560000))
}

sent=$(for_each_sample)
both=$(for_each_sample receive)
echo "Instructions for each sample: $sent to transmit, $((both - sent)) to receive"
