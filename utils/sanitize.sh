#!/usr/bin/env bash
# Builds Vela with AddressSanitizer and UBSan in build-sanitize/, and runs all its tests.
# Arguments go to lit.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=utils/instrumented.sh
source utils/instrumented.sh
build_instrumented build-sanitize VELA_SANITIZE all

# Many tests expect a tool to fail, so reports go to files, where none is missed.
reports=$PWD/build-sanitize/reports
rm -rf "$reports" && mkdir "$reports"
export ASAN_OPTIONS=$ASAN_OPTIONS:log_path=$reports/report UBSAN_OPTIONS=log_path=$reports/report
status=0
build-sanitize/bin/vela-unit-tests || status=1
/usr/lib/llvm-22/bin/lit --succinct --no-progress-bar --verbose build-sanitize/test "$@" || status=1
if grep -r . "$reports"; then
  status=1
fi
exit "$status"
