#!/usr/bin/env bash
# Compiles C or assembly to a BPF object, as a program's own build would.
#
# Usage: build-object.sh SOURCE OBJECT [CLANG OPTIONS...]
set -euo pipefail
clang --target=bpfel -mcpu=v3 -O2 -g -fno-strict-aliasing -Wno-unused-command-line-argument \
  -idirafter "/usr/include/$(uname -m)-linux-gnu" -c "$1" -o "$2" "${@:3}"
