# shellcheck shell=bash
# A PC starts by systemd-boot under UEFI, and by SYSLINUX under a BIOS.

# add_boot_files ROOT CARD KERNEL_OPTIONS
add_boot_files() {
  install -D "$1/usr/lib/systemd/boot/efi/systemd-bootx64.efi" "$2/EFI/BOOT/BOOTX64.EFI"
  mkdir -p "$2/loader/entries"
  cat >"$2/loader/entries/backporch.conf" <<END
title Backporch
linux /vmlinuz
initrd /initrd.img
options $3
END
  cat >"$2/syslinux.cfg" <<END
default backporch
label backporch
linux /vmlinuz
initrd /initrd.img
append $3
END
}

# make_bootable DISK FAT
make_bootable() {
  syslinux --install "$2"
  dd if=/usr/lib/syslinux/mbr/mbr.bin of="$1" bs=440 count=1 conv=notrunc status=none
}
