#!/usr/bin/env bash
# Configures build/ and builds the given targets, or all of them.
set -euo pipefail
cd "$(dirname "$0")/.."

# ccache needs this to cache files that use the precompiled header.
export CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime

if [[ ! -f build/build.ninja ]]; then
  cmake -S . -B build -G Ninja \
    -DCMAKE_C_COMPILER=clang-22 -DCMAKE_CXX_COMPILER=clang++-22 \
    -DCMAKE_CXX_COMPILER_LAUNCHER=ccache -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld
fi
ninja -C build -j "$(nproc)" "$@"
