#!/usr/bin/env bash
# Checks that the JIT gives the kernel's verdicts and bytes.
#
# Usage: same-as-kernel.sh CAPTURE SCRATCH PROGRAM...
set -euo pipefail
capture=$1 scratch=$2
shift 2

for program in "$@"; do
  echo "$program"
  clang --target=bpfel -mcpu=v3 -O2 -g -fno-strict-aliasing \
    -idirafter "/usr/include/$(uname -m)-linux-gnu" \
    -c "$program" -o "$scratch.o"
  name=$(vela analyze "$program" | sed -n '1s/:.*//p')
  kernel-run "$scratch.o" "$capture" "$name" >"$scratch.kernel"
  vela run "$program" --trace "$capture" --log "$scratch.jit"
  [[ -s $scratch.jit ]]
  cmp "$scratch.kernel" "$scratch.jit"
done
