#!/usr/bin/env bash
# Fuzzes the parsers with libFuzzer, AddressSanitizer and UBSan, in build-fuzz/.
# Inputs that the tests left in build/ are the seeds, so run utils/test.sh first.
#
# Usage: utils/fuzz.sh [SECONDS [TARGET...]]
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(bmv2 capture csv entries json object)
# shellcheck source=utils/instrumented.sh
source utils/instrumented.sh
build_instrumented build-fuzz VELA_FUZZ "${targets[@]/#/fuzz-}"

shopt -s nullglob globstar
mkdir -p build-fuzz/corpus/{bmv2,capture,csv,entries,json,object}
for script in build/test/**/*.stf; do
  [[ -f ${script%.stf}.json ]] || continue
  { cat "${script%.stf}.json" && printf '\f' && cat "$script"; } \
    >"build-fuzz/corpus/bmv2/$(basename "$script")"
done
head -c 2000 build/test/mixed.pcap >build-fuzz/corpus/capture/mixed
cp -f --backup=numbered build/test/**/*.{stf,entries} build-fuzz/corpus/entries
cp -f --backup=numbered build/test/Model/Output/{fit,paper}*/*.csv build-fuzz/corpus/csv
cp -f --backup=numbered profiles/{agilio-cx,bluefield3}.json examples/embedding/problem.json \
  build/test/**/*.workload build-fuzz/corpus/json
cp -f --backup=numbered build/test/Frontend/Output/{inputs,objects}.test.tmp/*.o build-fuzz/corpus/object

for target in "${targets[@]}"; do
  "build-fuzz/bin/fuzz-$target" "build-fuzz/corpus/$target" -max_total_time="$seconds" \
    -timeout=60 -max_len=65536 -artifact_prefix="build-fuzz/$target-" -print_final_stats=1
done
