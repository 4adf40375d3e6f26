#!/usr/bin/env bash
# boot.sh ARCH: edits a copy of the image as a PC would, boots it with no network, cuts its power and boots it
# again. guest.sh does the checking inside.
set -euo pipefail

arch=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp --sparse=always "build-image/backporch-$arch.img" "$work/disk"
truncate -s +512M "$work/disk"
card=(-i "$work/disk@@4M")

# Has systemd run guest.sh, so that the image needs no door for tests.
options='systemd.unit=multi-user.target systemd.wants=kernel-command-line.service'
options+=' systemd.run="/bin/bash /etc/backporch/guest.sh" mitigations=off cryptomgr.notests'

add_options() {
  mtype "${card[@]}" "::$1" | sed -E "/^(append|options) /s|\$| console=ttyS0 $options|" | mcopy -o "${card[@]}" - "::$1"
}

# boot QEMU...: with -icount the guest's clock counts instructions, so its time-outs hold on a busy host.
boot() {
  local status=0
  : >"$work/results"
  timeout --foreground 3600 "$@" -nodefaults -no-reboot -display none -nic none -accel tcg -smp 1 -m 1024 \
    -icount shift=0 -drive "file=$work/disk,format=raw,if=virtio" -device virtio-rng-pci \
    -serial "file:$work/console" -device virtio-serial-pci -chardev "file,id=results,path=$work/results" \
    -device virtserialport,chardev=results,name=results </dev/null || status=$?
  grep -vx end "$work/results" || true
  grep -qx end "$work/results" && ((status == 0)) && return
  tail -n 40 "$work/console" >&2
  return 1
}

# As Notepad saves it. Composite video down a pipe is light enough to emulate, and can be made to hang.
{
  printf '\xef\xbb\xbf'
  printf '%s\r\n' 'name = "Edited on a PC"' '[tx]' 'to = "/run/cable.u8"' 'rate = 2M' 'colour = false'
} | mcopy -o "${card[@]}" - ::backporch.toml
mcopy "${card[@]}" tests/image/{guest,check}.sh ::

if [[ $arch == amd64 ]]; then
  add_options syslinux.cfg
  add_options loader/entries/backporch.conf
  machine=(qemu-system-x86_64 -cpu Westmere)
  second=(-bios /usr/share/ovmf/OVMF.fd)
else
  # QEMU has no Raspberry Pi 4, so this does what its firmware would.
  mcopy "${card[@]}" ::vmlinuz ::initrd.img "$work"
  machine=(qemu-system-aarch64 -machine virt -cpu cortex-a72 -kernel "$work/vmlinuz" -initrd "$work/initrd.img"
    -append "$(mtype "${card[@]}" ::cmdline.txt) console=ttyAMA0 $options")
  second=()
fi
boot "${machine[@]}"

ssh-keygen -q -t ed25519 -N '' -f "$work/test_key"
mcopy "${card[@]}" "$work/test_key" ::
mcopy "${card[@]}" "$work/test_key.pub" ::authorized_keys
boot "${machine[@]}" "${second[@]}"
