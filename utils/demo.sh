#!/usr/bin/env bash
# Builds Vela, generates a capture, and compiles NATLB for both cards into out/.
set -euo pipefail
cd "$(dirname "$0")/.."

utils/install-dependencies.sh
utils/build.sh vela vela-traffic >&2
PATH=$PWD/build/bin:$PATH

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}

mkdir -p out
show vela-traffic --packets 1000000 --flows 100000 --zipf 0.99 -o out/traffic.pcap
for target in agilio-cx bluefield3; do
  show vela compile examples/natlb/natlb.c --target "$target" --trace out/traffic.pcap \
    -o "out/$target" --html "out/$target.html"
done
printf '\nThe C for each card is in out/agilio-cx and out/bluefield3, with a web page beside each.\n'
