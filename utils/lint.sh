#!/usr/bin/env bash
# Runs clang-format, clang-tidy, mypy and shellcheck on everything. Needs a full build.
set -euo pipefail
cd "$(dirname "$0")/.."
utils/install-dependencies.sh --lint

list() { git ls-files --cached --others --exclude-standard "$@"; }

list '*.sh' .ci/run | xargs shellcheck
list 'bench/*.py' | xargs mypy --strict
mypy --strict test/tools/oracle
list '*.c' '*.cpp' '*.h' | xargs clang-format-22 --dry-run --Werror

# C is not part of the build, so each kind is given its flags here. A card's code
# needs the vela_config.h of some program.
generated=$(mktemp -d)
trap 'rm -rf "$generated"' EXIT
for target in agilio-cx bluefield3; do
  build/bin/vela compile examples/natlb/natlb.c --target "$target" --zipf 1 --cache 8 --steering on --fallback -DPER_GROUP \
    -o "$generated/all" >/dev/null
  mkdir "$generated/$target"
  mv "$generated/all/vela_config.h" "$generated/$target"
done

build/bin/vela compile examples/p4/natlb.json --target bluefield3 --zipf 1 -o "$generated/hardware" >/dev/null

# The simulator's header is written only for the compiler that builds a simulation.
cat >"$generated/keep-header" <<'END'
for argument; do
  header=${argument#-I}/simulation_config.h
  if [[ -f $header ]]; then cp "$header" "$(dirname "$0")/bluefield3"; fi
done
exec clang-22 "$@"
END
build/bin/vela-traffic --packets 10000 -o "$generated/traffic.pcap"
VELA_CC="bash $generated/keep-header" build/bin/vela simulate examples/natlb/natlb.c --target bluefield3 \
  --trace "$generated/traffic.pcap" --offered-load 1 >/dev/null

tidy_c() {
  local files=$1
  shift
  # shellcheck disable=SC2086 # $files holds patterns for git.
  (set -f && list $files) | xargs -P "$(nproc)" -I FILE clang-tidy-22 --quiet \
    --config-file=lib/Runtime/.clang-tidy FILE -- -Wall -Wextra "$@"
}
runtime=lib/Runtime
card=(-I "$runtime/common" -I "$runtime/control" -I "$runtime/standin" -include "$runtime/standin/harness.h")
tidy_c "$runtime/jit/*.c" -I "$runtime/common" -I "$runtime/flat" -I "$runtime/jit"
tidy_c "$runtime/nfp/*.c $runtime/standin/nfp/*.c" "${card[@]}" -I "$generated/agilio-cx" \
  -I "$runtime/nfp" -I "$runtime/standin/nfp"
tidy_c "$runtime/dpa/hardware.c $runtime/dpa/main.c" "${card[@]}" -I "$generated/hardware" \
  -I "$runtime/standin/dpa" -I "$runtime/standin/dpa/verbs"
card+=(-I "$generated/bluefield3" -I "$runtime/flat")
tidy_c "$runtime/dpa/*.c $runtime/control/*.c $runtime/standin/dpa/*.c :(glob)$runtime/standin/*.c" \
  "${card[@]}" -I "$runtime/dpa" -I "$runtime/standin/dpa" -I "$runtime/standin/dpa/verbs"
tidy_c "$runtime/standin/simulation/*.c" "${card[@]}" -D_GNU_SOURCE= -DHARNESS_SIMULATES=1 -I "$runtime/dpa" \
  -I "$runtime/standin/dpa"
tidy_c "$runtime/host/*.c $runtime/nic/*.c $runtime/standin/host/*.c test/*/host/*.c" "${card[@]}" \
  -D_GNU_SOURCE= -DVELA_STATE_BYTES=64 -I "$runtime/host"
tidy_c "bench/native/*.c" -I "$runtime/common" -I "$runtime/flat" -I "$runtime/host" -I "$generated/bluefield3" \
  -DVELA_STATE_BYTES=64 -I examples -DPROGRAM='"natlb/natlb.c"' -DHANDLER=natlb -include bench/native/digest.h
tidy_c "bench/scaling/*.c :!*.bpf.c :!*/stateless.c" -I "$runtime/common" -I "$runtime/flat" -I "$runtime/host" \
  -I "$generated/bluefield3" -DVELA_STATE_BYTES=64 -DOBJECT='""'
tidy_c "bench/scaling/*.bpf.c bench/scaling/stateless.c" --target=bpfel -DPROGRAM='"stateless.c"' -DHANDLER=reflect \
  -idirafter "/usr/include/$(uname -m)-linux-gnu"
read -ra dpdk < <(pkg-config --cflags libdpdk | sed 's/-I/-isystem /g')
tidy_c "$runtime/fallback/*.c" "${card[@]}" -D_GNU_SOURCE= -DVELA_STATE_BYTES=64 -I "$runtime/host" "${dpdk[@]}"
tidy_c "test/tools/oracle/*.c" -I test/tools/oracle/native
# Only BCC can compile its own dialect.
tidy_c "examples/*.c lib/Frontend/*.c test/*.c :!test/*/host/* :!test/tools/* :!*/bcc-dialect.c" --target=bpfel \
  -I test/Programs -idirafter "/usr/include/$(uname -m)-linux-gnu"

list '*.cpp' | xargs -P "$(nproc)" -n 1 clang-tidy-22 --quiet -p build
