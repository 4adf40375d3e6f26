# shellcheck shell=bash
# A Raspberry Pi 4's firmware starts Debian's kernel itself.

# add_boot_files ROOT CARD KERNEL_OPTIONS
add_boot_files() {
  # Unpacked, not installed: its scripts would write the card's files for the machine that they run on.
  local firmware=$1/tmp/firmware
  dpkg-deb -x "$1"/var/cache/raspi-firmware_*.deb "$firmware"
  cp "$firmware"/usr/lib/raspi-firmware/{start4.elf,fixup4.dat} "$1"/usr/lib/linux-image-*/broadcom/bcm2711-*.dtb "$2"
  cp "$firmware/usr/share/doc/raspi-firmware/copyright" "$2/firmware-licence.txt"
  echo "console=ttyS1,115200 console=tty0 $3" >"$2/cmdline.txt"
  cat >"$2/config.txt" <<END
arm_64bit=1
enable_uart=1
upstream_kernel=1
kernel=vmlinuz
initramfs initrd.img
END
}

# The firmware looks for files, and needs no boot sector.
make_bootable() { :; }
