#!/usr/bin/env bash
# Runs the device tests that match a GoogleTest filter. One that never reports, after a crash, counts as failed.
set -euo pipefail

build=$1
filter=$2
log=$(mktemp)
trap 'rm -f "$log"' EXIT

count() { "$build/tests/test_devices_$1" --gtest_list_tests --gtest_filter="$filter" | grep -c '^  ' || true; }
on_desktop=$(count desktop)
in_guest=$(count guest)

if ((on_desktop > 0)); then
  "$build/tests/test_devices_desktop" --gtest_filter="$filter" 2>&1 | tee -a "$log" || true
fi
if ((in_guest > 0)); then
  bash "$(dirname "$0")/guest.sh" "$build" "$filter" | tee -a "$log" || true
fi

passed=$(grep -c '\[       OK \]' "$log" || true)
failed=$((on_desktop + in_guest - passed))
echo "$passed passed, $failed failed"
((passed > 0 && failed == 0))
