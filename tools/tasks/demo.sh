#!/usr/bin/env bash
# Send and receive a few seconds of television on the virtual radio
source tools/common.sh

build release backporch
exec build/backporch demo "$@"
