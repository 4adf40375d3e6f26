#!/usr/bin/env bash
# Run the tests under the sanitizers: [asan|tsan] [ctest's arguments]
source tools/common.sh
source tools/node.sh

presets=(asan tsan)
if [[ ${1:-} == asan || ${1:-} == tsan ]]; then
  presets=("$1")
  shift
fi

need_list test
need_service_tools
export UBSAN_OPTIONS=print_stacktrace=1
export TSAN_OPTIONS="halt_on_error=1 suppressions=$PWD/tests/tsan.supp"
for preset in "${presets[@]}"; do
  build "$preset"
  # The tests of dsp alone start no thread.
  left_out=()
  [[ $preset != tsan ]] || left_out=(-E '^dsp/')
  ctest --test-dir "build-$preset" -j "$(nproc)" --output-on-failure "${left_out[@]}" "$@"
done
