#!/usr/bin/env bash
# Runs `vela run` with a card's code built for a processor like the card's own.
#
# Usage: emulate.sh TARGET VELA OPTIONS...
set -euo pipefail
target=$1
shift
case $target in
agilio-cx) triple=powerpc-linux-gnu emulator=qemu-ppc ;;
*) triple=riscv64-linux-gnu emulator=qemu-riscv64 ;;
esac
VELA_CC="clang --target=$triple -static -fuse-ld=lld" VELA_EMULATOR=$emulator \
  exec vela run --target "$target" "$@"
