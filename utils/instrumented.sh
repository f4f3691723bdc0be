# shellcheck shell=bash
# What fuzz.sh and sanitize.sh share.

# The LLVM libraries are not instrumented, and never unpoison what headers poison.
export ASAN_OPTIONS=allow_user_poisoning=0:detect_container_overflow=0

# Usage: build_instrumented FOLDER CMAKE_OPTION TARGET...
build_instrumented() {
  utils/install-dependencies.sh --test
  cmake -S . -B "$1" -G Ninja "-D$2=ON" --log-level=WARNING \
    -DCMAKE_C_COMPILER=clang-22 -DCMAKE_CXX_COMPILER=clang++-22 \
    -DCMAKE_CXX_FLAGS_RELEASE='-O1 -gline-tables-only' -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld
  ninja -C "$1" -j "$(nproc)" "${@:3}"
}
