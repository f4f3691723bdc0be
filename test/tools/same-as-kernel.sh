#!/usr/bin/env bash
# Checks that the JIT gives the kernel's verdicts and bytes, from the source and from
# the object.
#
# Usage: same-as-kernel.sh CAPTURE SCRATCH PROGRAM...
set -euo pipefail
capture=$1 scratch=$2
shift 2

for program in "$@"; do
  echo "$program"
  "$(dirname "$0")/build-object.sh" "$program" "$scratch.o"
  name=$(vela analyze "$program" | sed -n '1s/:.*//p')
  kernel-run "$scratch.o" "$capture" "$name" >"$scratch.kernel"
  for form in "$program" "$scratch.o"; do
    vela run "$form" --program "$name" --trace "$capture" --log "$scratch.jit"
    [[ -s $scratch.jit ]]
    cmp "$scratch.kernel" "$scratch.jit"
  done
done
