#!/usr/bin/env bash
# Prints a plan whose blocks all use the given methods, whatever they cost.
#
# Usage: force-methods.sh METHOD,... VELA OPTIONS...
set -euo pipefail
methods=$1
shift
vela plan "$@" --json | python3 -c '
import json, sys
plan = json.load(sys.stdin)
plan.pop("steering", None)
for block in plan["blocks"]:
    block["methods"] = sys.argv[1].split(",")
json.dump(plan, sys.stdout, indent=1)' "$methods"
