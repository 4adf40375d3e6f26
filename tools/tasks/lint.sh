#!/usr/bin/env bash
# Check format, and lint all code (or only the named C++ files)
source tools/common.sh
source tools/node.sh

need clang-format clang-tidy git shellcheck
build release

files() { git ls-files --cached --others --exclude-standard -- "$@"; }

if (($#)); then sources=("$@"); else mapfile -t sources < <(files '*.cpp' '*.hpp'); fi
clang-format --dry-run --Werror "${sources[@]}"
# Clang cannot read GCC's precompiled headers.
mkdir -p build/lint
sed -E 's/ -include [^ ]*cmake_pch\.hxx//' build/compile_commands.json >build/lint/compile_commands.json
printf '%s\n' "${sources[@]}" | grep '\.cpp$' | with_huge_pages xargs -r -n 1 -P "$(nproc)" bash tools/tidy.sh
(($# == 0)) || exit 0

files '*.sh' run .ci/run | xargs shellcheck -x
need_node
files '*.js' | xargs npx --no-install prettier --log-level warn --check
files '*.js' | xargs npx --no-install eslint --max-warnings 0
npx --no-install tsc --project tsconfig.json
if git grep -nE '#include "(io|config|daemon)/' -- dsp || git grep -nE '#include "daemon/' -- io config ||
  git grep -n '#include "config/' -- io; then
  echo "Includes must point one way: daemon to config and io, and those to dsp." >&2
  exit 1
fi
echo "Lint is clean."
