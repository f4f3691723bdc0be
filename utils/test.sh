#!/usr/bin/env bash
# Builds Vela and runs all its tests. Arguments go to lit: --filter Analysis
set -euo pipefail
cd "$(dirname "$0")/.."

utils/install-dependencies.sh --test
utils/build.sh all vela-docs
build/bin/vela-unit-tests
/usr/lib/llvm-22/bin/lit --succinct --no-progress-bar --verbose --show-unsupported build/test "$@"
