#!/usr/bin/env bash
# Runs `vela check` on a program whose methods are given, whatever they cost.
#
# Usage: check-method.sh SCRATCH CAPTURE PROGRAM METHOD,... TARGET [CHECK OPTIONS...]
set -euo pipefail
plan=$1.plan methods=$4
program=("$3" --trace "$2" --target "$5")
"$(dirname "$0")/force-methods.sh" "$methods" "${program[@]}" >"$plan"
vela plan "${program[@]}" --plan "$plan" --json | python3 -c '
import json, sys
for block in json.load(sys.stdin)["blocks"]:
    assert block["methods"] == sys.argv[1].split(","), block["methods"]' "$methods"
vela check "${program[@]}" --plan "$plan" "${@:6}"
