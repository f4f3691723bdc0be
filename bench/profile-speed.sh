#!/usr/bin/env bash
# Times `vela profile` on NATLB against a bare libpcap read of the same capture:
# 10 million packets of 1 million flows, Zipf 0.99. The target is a ratio of 3.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PWD/build/bin:$PATH

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
capture=$scratch/traffic.pcap
vela-traffic --packets 10000000 --flows 1000000 --zipf 0.99 -o "$capture"

milliseconds() {
  local start=${EPOCHREALTIME/[.,]/}
  "$@" >/dev/null
  echo $(((${EPOCHREALTIME/[.,]/} - start) / 1000))
}

# The two take turns, so that both meet the same load on the machine.
for _ in 1 2 3 4 5 6 7; do
  milliseconds libpcap-read "$capture" >>"$scratch/libpcap"
  milliseconds vela profile examples/natlb/natlb.c --trace "$capture" \
    -o "$scratch/workload.json" >>"$scratch/vela"
done

median() { sort -n "$1" | sed -n 4p; }
awk -v base="$(median "$scratch/libpcap")" -v vela="$(median "$scratch/vela")" 'BEGIN {
  printf "libpcap read   %5d ms\nvela profile   %5d ms\nratio          %5.2f (medians of 7)\n",
    base, vela, vela / base
}'
