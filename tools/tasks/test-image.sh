#!/usr/bin/env bash
# Test installing and booting (any of: package clone amd64 arm64; all but the last by default)
source tools/common.sh
source tools/package.sh

(($#)) || set -- package clone amd64
results=$(mktemp)
trap 'rm -f "$results"' EXIT

# Each script prints `ok` or `not ok` for each thing that it checks.
run_part() {
  local part=$1
  shift
  "$@" | tee -a "$results" || echo "not ok $part ran to its end" | tee -a "$results"
}

for part in "$@"; do
  case $part in
    package)
      build_package "$native_arch"
      need lintian mmdebstrap
      run_part "$part" as_root bash images/isolate.sh "$native_arch" bash tests/image/package.sh \
        "$(package_file "$native_arch")"
      ;;
    clone)
      need_list build
      run_part "$part" bash tests/image/clone.sh
      ;;
    amd64 | arm64)
      build_image "$part"
      if [[ $part == amd64 ]]; then need qemu-system-x86 ovmf; else need qemu-system-arm; fi
      need openssh-client
      run_part "$part" bash tests/image/boot.sh "$part"
      ;;
    *)
      echo "There is no part called '$part'. Give package, clone, amd64 or arm64." >&2
      exit 2
      ;;
  esac
done

awk '/^ok / { passed++ } /^not ok / { failed++ }
     END { printf "%d passed, %d failed\n", passed, failed; exit failed > 0 }' "$results"
