#!/usr/bin/env bash
# Tests Vela on seeded random stateful XDP programs, on every processor. `compare`
# holds the JIT and the back ends against a native build and the kernel. `check` runs
# `vela check`, with the planner's methods and with others that the seed chooses.
# Either takes --help.
#
# Usage: utils/random-programs.sh (compare | check) [OPTIONS...]
#
# VELA_BIN names the folder of the tools, if it is not build/bin. Generated C is
# built without optimisation unless VELA_CC is set; an empty one means Vela's own.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
PATH=$(realpath "${VELA_BIN:-$root/build/bin}"):$root/test/tools/oracle:$PATH
export VELA_CC=${VELA_CC-quick-cc.sh} PYTHONPATH=$root/test/tools PYTHONDONTWRITEBYTECODE=1
exec python3 -m oracle "${1:---help}" --jobs "$(nproc)" "${@:2}"
