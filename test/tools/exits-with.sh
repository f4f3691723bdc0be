#!/usr/bin/env bash
# Runs a command with its diagnostics on standard output, and checks its status.
#
# Usage: exits-with.sh STATUS COMMAND...
expected=$1
shift
"$@" 2>&1
status=$?
if ((status != expected)); then
  echo "exited with $status, not $expected" >&2
  exit 1
fi
