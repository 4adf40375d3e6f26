#!/usr/bin/env bash
# Runs clang-tidy on one file, unless it has passed with this same text, headers and set of checks.
set -euo pipefail

source=$1
passed=${XDG_CACHE_HOME:-$HOME/.cache}/backporch/tidy
# The project's own headers, followed through their includes.
seen=("$source")
for ((i = 0; i < ${#seen[@]}; ++i)); do
  while read -r header; do
    [[ ! -f $header || " ${seen[*]} " == *" $header "* ]] || seen+=("$header")
  done < <(sed -nE 's/^#include "([^"]+)".*/\1/p' "${seen[i]}")
done
stamp=$passed/$({ clang-tidy --version && cat .clang-tidy "${seen[@]}"; } | sha256sum | cut -c1-32)
[[ ! -e $stamp ]] || exit 0

# One instruction set is enough to lint a Highway kernel.
if ! output=$(clang-tidy -p build/lint --quiet --extra-arg=-Wno-unknown-warning-option \
  --extra-arg=-DHWY_COMPILE_ONLY_STATIC --extra-arg=-Wno-error "$source" 2>&1); then
  echo "$output" >&2
  exit 1
fi
mkdir -p "$passed"
touch "$stamp"
