#!/usr/bin/env bash
# Fuzzes the parsers with libFuzzer, AddressSanitizer and UBSan, in build-fuzz/.
# Inputs that the tests left in build/ are the seeds, so run utils/test.sh first.
#
# Usage: utils/fuzz.sh [SECONDS [TARGET...]]
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(bmv2 capture csv entries json)
utils/install-dependencies.sh --test

cmake -S . -B build-fuzz -G Ninja -DVELA_FUZZ=ON --log-level=WARNING \
  -DCMAKE_C_COMPILER=clang-22 -DCMAKE_CXX_COMPILER=clang++-22 \
  -DCMAKE_CXX_FLAGS_RELEASE='-O1 -gline-tables-only' -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld
ninja -C build-fuzz -j "$(nproc)" "${targets[@]/#/fuzz-}"

shopt -s nullglob globstar
mkdir -p build-fuzz/corpus/{bmv2,capture,csv,entries,json}
for script in build/test/**/*.stf; do
  [[ -f ${script%.stf}.json ]] || continue
  { cat "${script%.stf}.json" && printf '\f' && cat "$script"; } \
    >"build-fuzz/corpus/bmv2/$(basename "$script")"
done
head -c 2000 build/test/mixed.pcap >build-fuzz/corpus/capture/mixed
cp -f --backup=numbered build/test/**/*.{stf,entries} build-fuzz/corpus/entries
cp -f --backup=numbered build/test/Model/Output/{fit,paper}*/*.csv build-fuzz/corpus/csv
cp -f --backup=numbered profiles/{agilio-cx,bluefield3}.json build/test/**/*.workload build-fuzz/corpus/json

# The LLVM libraries are not instrumented, and never unpoison what headers poison.
export ASAN_OPTIONS=allow_user_poisoning=0:detect_container_overflow=0
for target in "${targets[@]}"; do
  "build-fuzz/bin/fuzz-$target" "build-fuzz/corpus/$target" -max_total_time="$seconds" \
    -timeout=60 -max_len=65536 -artifact_prefix="build-fuzz/$target-" -print_final_stats=1
done
