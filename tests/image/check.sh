# shellcheck shell=bash
# check WHAT COMMAND...: prints `ok` or `not ok`, and the command's output if it failed.
check() {
  local what=$1 output
  shift
  if output=$("$@" 2>&1); then
    echo "ok $what"
  else
    echo "not ok $what"
    tail -n 30 <<<"$output" | sed 's/^/    /'
  fi
}

# prints PATTERN COMMAND...: the command succeeds, and its output matches.
prints() {
  local output
  output=$("${@:2}" 2>&1) && grep -Eq -- "$1" <<<"$output" && return
  echo "$output"
  return 1
}

fails() { ! "$@"; }
