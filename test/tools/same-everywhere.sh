#!/usr/bin/env bash
# Checks that a program gives the JIT's verdicts and bytes through the C of both
# cards, with its state in SRAM, in DRAM and behind tiny caches, and through that
# of the host. If EMULATED is set, the cards' code runs under qemu.
#
# Usage: same-everywhere.sh CAPTURE PROGRAM SCRATCH [VELA OPTIONS...]
set -euo pipefail
capture=$1 program=$2 scratch=$3
shift 3
run=(vela run --target)
[[ -z ${EMULATED-} ]] || run=(emulate.sh)

vela run "$program" --trace "$capture" --log "$scratch.jit" "$@"
[[ -s $scratch.jit ]]
for target in agilio-cx bluefield3; do
  for layout in '--sram 64M' '--sram 0 --no-hardware-tables' '--sram 64M --cache 3'; do
    read -ra flags <<<"$layout"
    "${run[@]}" "$target" "$program" --trace "$capture" --log "$scratch.$target" "${flags[@]}" "$@"
    cmp "$scratch.jit" "$scratch.$target"
  done
done
vela run "$program" --trace "$capture" --log "$scratch.host" --target host "$@"
cmp "$scratch.jit" "$scratch.host"
