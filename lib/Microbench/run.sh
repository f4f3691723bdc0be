#!/usr/bin/env bash
# Measures the programs beside this script, and prints samples for `vela fit`.
#
# Usage: bash run.sh [MEASURE...] > samples.csv
#
# `MEASURE FOLDER TTL` must print the Mpps of that program on small IPv4 packets
# with that TTL. Without it, programs for the host are built and run here.
# THREADS, TTLS and ONLY (a pattern for folders) may be set.
set -euo pipefail
shopt -s inherit_errexit
here=$(dirname "$0")

measure_here() {
  [[ -f $1/replay.c ]] || {
    echo "$0: give a command that measures a program on the card" >&2
    exit 2
  }
  make -s -C "$1" >&2
  "$1/nf" "$2" "${THREADS:-1}" 30
}
(($# > 0)) || set -- measure_here

echo tier,engine,operation,transfer_bytes,array_bytes,intensity,instructions,mpps
while IFS=, read -r -u 3 folder tier engine operation transfer array fixed each; do
  [[ $folder =~ ${ONLY:-.} ]] || continue
  for ttl in ${TTLS:-1 2 4 8 16 32}; do
    mpps=$("$@" "$here/$folder" "$ttl")
    intensity=$ttl
    [[ -n $tier ]] || intensity=0
    echo "$tier,$engine,$operation,$transfer,$array,$intensity,$((fixed + each * ttl)),$mpps"
  done
done 3< <(tail -n +2 "$here/programs.csv")
