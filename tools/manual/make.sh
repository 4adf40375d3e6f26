#!/usr/bin/env bash
# make.sh FOLDER PROGRAM...: writes the manual page and the bash completion from the program's --help.
set -euo pipefail
export LC_ALL=C

here=$(dirname "$0")
folder=$1
program=("${@:2}")

# Prints each command's help after a line that names it.
walk() {
  local help command
  help=$("${program[@]}" "$@" --help)
  printf '@ %s\n%s\n' "$*" "$help"
  while read -r command; do
    walk "$@" "$command"
  done < <(sed -nE '/^Commands:$/,/^$/s/^  ([^ ]+).*/\1/p' <<<"$help")
}

mkdir -p "$folder"
walk | awk -f "$here/entries.awk" >"$folder/entries"
version=$("${program[@]}" --version | cut -d ' ' -f 1,2)

{
  echo ".TH BACKPORCH 1 \"\" \"$version\" \"User Commands\""
  awk -f "$here/page.awk" "$folder/entries"
  cat "$here/closing.roff"
} >"$folder/backporch.1"

awk -f "$here/completion.awk" "$folder/entries" "$here/completion.sh" >"$folder/backporch"
