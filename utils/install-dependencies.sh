#!/usr/bin/env bash
# Installs whichever Debian 12 packages are missing for building Vela, and with --test,
# --lint or --bench for utils/test.sh, utils/lint.sh or bench/ too.
set -euo pipefail

packages=(
  ccache clang-22 cmake g++ libbpf-dev libceres-dev libclang-22-dev
  libclang-cpp22-dev libmlir-22-dev libpcap-dev libzstd-dev linux-libc-dev lld-22
  llvm-22-dev llvm-22-tools make mlir-22-tools ninja-build zlib1g-dev catch2 python3
)
for extra in "$@"; do
  case $extra in
  --test)
    packages+=(
      chromium curl dpkg-dev ethtool file iproute2 libclang-rt-22-dev libdpdk-dev libibverbs-dev pkgconf
      qemu-user spin libc6-dev-{powerpc,riscv64}-cross libgcc-12-dev-{powerpc,riscv64}-cross
    )
    ;;
  --lint) packages+=(clang-format-22 clang-tidy-22 git libdpdk-dev mypy pkgconf shellcheck) ;;
  --bench) packages+=(libdpdk-dev pkgconf python3-matplotlib time) ;;
  *)
    echo "usage: $0 [--test] [--lint] [--bench]" >&2
    exit 2
    ;;
  esac
done

missing=()
for package in "${packages[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
    missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo)
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
