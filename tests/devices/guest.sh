#!/usr/bin/env bash
# Boots Debian's kernel under QEMU and runs the guest's tests that match a GoogleTest filter.
set -euo pipefail
PATH+=:/usr/sbin:/sbin

here=$(dirname "$0")
build=$(realpath "$1")
filter=$2
kernel=$(bash "$here/kernel.sh")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir -p "$work/root/modules"
install "$here/init" /bin/busybox "$work/root"
echo "$build" >"$work/root/build-folder"
echo "$filter" >"$work/root/filter"
# Just enough to reach the host's folders, numbered in the order of loading.
count=10
while read -r _ module _; do
  cp "$module" "$work/root/modules/$((count++)).ko"
done < <(modprobe -C /dev/null -d "$kernel" -S "${kernel##*/}" -a --show-depends virtio_pci 9pnet_virtio 9p | awk '/^insmod/ && !seen[$2]++')
(cd "$work/root" && chmod 755 . && find . | busybox cpio -o -H newc -R 0:0 2>/dev/null) >"$work/initrd"

shares=()
for share in usr=/usr etc=/etc "build=$build" "kernel=$kernel"; do
  path=${share#*=}
  shares+=(-virtfs "local,mount_tag=${share%%=*},path=${path//,/,,},security_model=none,readonly=on,multidevs=remap")
done

# With -icount the guest's clock counts instructions, so it keeps real time however busy the host is.
timeout --foreground 1800 qemu-system-x86_64 -nodefaults -no-reboot -display none -nic none -serial stdio \
  -accel tcg -cpu max -smp 1 -m 1536 -icount shift=0 -device VGA,xres=800,yres=480 "${shares[@]}" \
  -kernel "$kernel/vmlinuz" -initrd "$work/initrd" \
  -append 'console=ttyS0 loglevel=2 panic=-1 mitigations=off cryptomgr.notests init_on_alloc=0 fbcon=map:1' </dev/null |
  sed -u 's/\r$//'
