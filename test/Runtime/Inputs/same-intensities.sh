#!/usr/bin/env bash
# Plans a program for both cards, runs each plan, and compares the operations.
#
# Usage: same-intensities.sh PROFILES SCRATCH SRAM VELA OPTIONS...
set -euo pipefail
profiles=$1 scratch=$2 sram=$3
shift 3
for target in agilio-cx bluefield3; do
  vela compile "$@" --target "$target" --sram "$sram" --json -o "$scratch.project" >"$scratch.plan"
  vela run "$@" --target "$target" --plan "$scratch.plan" --steering off --counts "$scratch.counts"
  python3 "$(dirname "$0")/check-intensities.py" "$profiles/$target.json" "$scratch.plan" "$scratch.counts"
done
