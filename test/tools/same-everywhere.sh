#!/usr/bin/env bash
# Checks that a program gives the JIT's verdicts and bytes through the C of both
# cards, with its state in SRAM and in DRAM, and through that of the host.
#
# Usage: same-everywhere.sh CAPTURE PROGRAM SCRATCH [VELA OPTIONS...]
set -euo pipefail
capture=$1 program=$2 scratch=$3
shift 3

vela run "$program" --trace "$capture" --log "$scratch.jit" "$@"
[[ -s $scratch.jit ]]
for target in agilio-cx bluefield3; do
  for sram in 4M 0; do
    vela run "$program" --trace "$capture" --log "$scratch.$target" \
      --target "$target" --sram "$sram" "$@"
    cmp "$scratch.jit" "$scratch.$target"
  done
done
vela run "$program" --trace "$capture" --log "$scratch.host" --target host "$@"
cmp "$scratch.jit" "$scratch.host"
