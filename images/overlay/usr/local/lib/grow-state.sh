#!/bin/sh
# Grows the state partition, which is the last, to the end of its disk. It writes nothing once that is done.
set -eu

device=$(findmnt -n -o SOURCE /state)
partition=$(readlink -f "/sys/class/block/${device##*/}")
disk=${partition%/*}
number=$(cat "$partition/partition")
spare_sectors=$(($(cat "$disk/size") - $(cat "$partition/start") - $(cat "$partition/size")))

if [ "$spare_sectors" -gt 16384 ]; then
  echo ,+ | sfdisk --quiet --no-reread --no-tell-kernel -N "$number" "/dev/${disk##*/}"
  partx --update --nr "$number" "/dev/${disk##*/}"
fi
resize2fs "$device"
