#!/usr/bin/env bash
# Fuzz each parser with libFuzzer: [SECONDS each, 60 by default] [TARGET]...
source tools/common.sh

seconds=${1:-60}
[[ $seconds =~ ^[1-9][0-9]*$ ]] || { echo "Usage: ./run fuzz [SECONDS] [TARGET]..." >&2 && exit 2; }
names=("${@:2}")
((${#names[@]})) || mapfile -t names < <(basename -s _fuzz.cpp tests/fuzz/*_fuzz.cpp)

need_list build
need clang libclang-rt-dev
[[ -f build-fuzz/build.ninja ]] || cmake -S tests/fuzz -B build-fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++ >&2
ninja -C build-fuzz -j "$(nproc)" "${names[@]/%/_fuzz}" >&2

status=0
for name in "${names[@]}"; do
  corpus=("build-fuzz/corpus/$name")
  mkdir -p "${corpus[0]}"
  [[ ! -d tests/fuzz/seeds/$name ]] || corpus+=("tests/fuzz/seeds/$name")
  log=build-fuzz/$name.log
  if "build-fuzz/${name}_fuzz" -max_total_time="$seconds" -timeout=20 -artifact_prefix="build-fuzz/$name-" \
    "${corpus[@]}" 2>"$log"; then
    echo "$name: $(tail -n 1 "$log")"
  else
    tail -n 60 "$log" >&2
    echo "$name: FAILED; see $log"
    status=1
  fi
done
exit "$status"
