#!/usr/bin/env bash
# Build the optimised program, build/backporch
source tools/common.sh

build release backporch
