#!/usr/bin/env bash
# Unpacks Debian's amd64 kernel into a cache, without installing it, adds gpio-sim, and prints the folder.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}/backporch/kernel

dependency() { apt-cache depends "$1" | sed -nE "s/^ *Depends: ($2.*)/\1/p" | head -n 1; }

# unpack PACKAGE... into root/
unpack() {
  apt-get -q -o APT::Sandbox::User="$(id -un)" download "$@"
  local package
  for package in ./*.deb; do
    dpkg-deb -x "$package" root
    rm "$package"
  done
}

# Debian leaves gpio-sim out, and the interrupt simulator that it needs: both go into one module.
build_gpio_sim() {
  local headers=$PWD/root/usr/src/linux-headers-$release
  mkdir gpio-sim
  tar -xf "root/usr/src/linux-source-$series.tar.xz" -C gpio-sim --occurrence --transform 's,.*/,,' \
    "linux-source-$series"/{drivers/gpio/gpio-sim.c,drivers/gpio/gpiolib.h,kernel/irq/irq_sim.c}
  # Modules cannot reach irq_to_desc().
  sed -i -E 's/handle_simple_irq\(irq_to_desc\((\w+)\)\)/generic_handle_irq(\1)/' gpio-sim/irq_sim.c
  printf 'obj-m := gpio_sim.o\ngpio_sim-y := gpio-sim.o irq_sim.o\n' >gpio-sim/Kbuild
  sed -i "s,/usr/src,$PWD/root&,g" "$headers/Makefile"
  make -s -C "$headers" M="$PWD/gpio-sim" CONFIG_DEBUG_INFO_BTF_MODULES= modules
  cp gpio-sim/gpio_sim.ko "root/lib/modules/$release/kernel/"
}

prepare() {
  local headers=linux-headers-$release series=${release%.*}
  unpack "linux-image-$release" "$headers" "$(dependency "$headers" 'linux-headers.*common')" \
    "linux-kbuild-$series" "linux-source-$series"
  build_gpio_sim
  depmod -b root "$release"
  mkdir -p ready/lib
  mv "root/boot/vmlinuz-$release" ready/vmlinuz
  mv root/lib/modules ready/lib
}

PATH+=:/usr/sbin:/sbin
release=$(dependency linux-image-amd64 linux-image-)
release=${release#linux-image-}
if [[ -z $release ]]; then
  echo "apt knows no linux-image-amd64. Run apt-get update on an amd64 Debian 12." >&2
  exit 1
fi
if [[ ! -d $cache/$release ]]; then
  mkdir -p "$cache"
  work=$(mktemp -d "$cache/partial.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  cd "$work"
  prepare >&2
  mv -T ready "$cache/$release"
fi
echo "$cache/$release"
