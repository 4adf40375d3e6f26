#!/usr/bin/env bash
# Run the tests (arguments go to ctest, such as -R dsp/rf)
source tools/common.sh

need_list test
build release
ctest --test-dir build -j "$(nproc)" --output-on-failure "$@"
