#!/usr/bin/env bash
# The TDM link over the virtual radio: the fast profile's cost and recovery, and the modem's error curve, which
# it draws as build/tdm-errors.svg.
set -euo pipefail

root=$PWD
backporch=$root/build/backporch
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
air=tdmbench$$
missed=0

row() { # NAME VALUE UNIT least|most TARGET
  local verdict=ok
  awk -v v="$2" -v t="$5" -v way="$4" 'BEGIN { exit !(way == "least" ? v >= t : v <= t) }' || verdict=MISSED missed=1
  printf '%-38s %7.2f %-9s at %-5s %-5s %s\n' "$1" "$2" "$3" "$4" "$5" "$verdict"
}

field() { sed -n "s/^  \"$1\": \([^,]*\),\?$/\1/p" received.json; }

timed() { # END ARGUMENTS...
  /usr/bin/time -f '%U %S' -o "$1.cpu" "$backporch" tdm "$@" 2>"$1.log" || { cat "$1.log" >&2 && return 1; }
}

link() { # PATH_SETTINGS SECONDS SENDER_ARGUMENTS...
  local path=$1 seconds=$2
  shift 2
  timed receive "sim:air=$air,$path" --seconds "$seconds" --to null: --json >received.json &
  until compgen -G "/dev/shm/backporch-*-$air" >/dev/null; do sleep 0.05; done
  timed send "$@" --line-rate 1M --to "sim:air=$air,lossless=1"
  wait $!
}

# A moving chart under film grain, so that the encoder has all the work that it can take.
ffmpeg -v error -f lavfi -i testsrc2=size=720x576:rate=25,noise=alls=12:allf=t -f lavfi -i sine=1000:sample_rate=48000 \
  -t 10 -c:v rawvideo -pix_fmt yuv420p -c:a pcm_s16le film.nut

link noise=-20,frequency_error=10k,clock_error=500 13 film.nut
# On a busy machine the sender may repeat a few, while it waits for the film.
row "Pictures of 352x288 in 10 s of film" "$(field pictures)" "" least 250
row "Both ends and the virtual radio" "$(awk '{ s += $1 + $2 } END { print s / 10 }' send.cpu receive.cpu)" cores most 1

# 100 ms of silence, at each place in the half second between key pictures.
timed send film.nut --line-rate 1M --seconds 3 --to air.cs16
for start_ms in $(seq 1000 40 1440); do
  cp air.cs16 harmed.cs16
  dd if=/dev/zero of=harmed.cs16 bs=8000 seek="$start_ms" count=100 conv=notrunc status=none
  timed receive harmed.cs16 --rate 2M --to out.mkv
  ffprobe -v error -select_streams v -show_entries packet=pts_time -of csv=p=0 out.mkv
done >picture_times
row "Longest freeze for a 100 ms dropout" \
  "$(awk '$1 - last > most { most = $1 - last } { last = $1 } END { print most }' picture_times)" s most 1

# The signal is at -6.02 dB and the band is twice the bit rate, so Eb/N0 is -3.01 dB less the noise.
for eb_n0 in 2 3 4 5 6 7 8 9 10; do
  seconds=$((eb_n0 < 8 ? 2 : eb_n0 < 10 ? 6 : 20))
  link "noise=-$((eb_n0 + 3)).01,frequency_error=10k,clock_error=500,seed=$eb_n0" "$seconds" --test --seconds "$seconds"
  echo "$eb_n0 $(field bit_errors) $(field bits_checked)"
done >curve
python3 "$root/tests/bench/tdm_curve.py" "$root/build/tdm-errors.svg" <curve | tee table
row "Furthest from theory" "$(awk 'NR > 1 && $NF > most { most = $NF } END { print most }' table)" dB most 1.5
exit "$missed"
