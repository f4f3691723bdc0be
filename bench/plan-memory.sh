#!/usr/bin/env bash
# The peak memory of `vela plan` on McRouter with a 16 GiB table, from a skew and
# from 2 million requests over 64 million keys. The target is under 1 GB.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PWD/build/bin:$PATH

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
vela-traffic --packets 2000000 --memcached 1 --keys 67108864 -o "$scratch/requests.pcap"

measure() {
  /usr/bin/time -f "%M KiB, %e s: $1" vela plan examples/mcrouter/mcrouter.c \
    '-DTABLE_BYTES=(16ULL<<30)' --target bluefield3 "$@" >/dev/null
}
measure --zipf 0.99
measure --trace - <"$scratch/requests.pcap"
