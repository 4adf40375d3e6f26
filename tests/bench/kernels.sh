#!/usr/bin/env bash
# Each stage alone, as cycles for each sample at the clock rate that the system reports.
set -euo pipefail

mhz=$(awk -F: '/^cpu MHz/ { print $2 + 0; exit }' /proc/cpuinfo)
echo "Cycles are at ${mhz:-an unknown number of} MHz."
build/tests/kernel_bench --benchmark_min_time=0.3 --benchmark_format=csv 2>/dev/null |
  awk -F, -v mhz="${mhz:-0}" 'NR > 1 && $7 > 0 {
    gsub(/"/, "", $1)
    # The slow items are whole pictures.
    if ($7 < 1e6) printf "%-48s %8.3f ms for each picture\n", $1, 1e3 / $7
    else printf "%-48s %8.3f ns %8.2f cycles\n", $1, 1e9 / $7, mhz * 1e6 / $7
  }'
