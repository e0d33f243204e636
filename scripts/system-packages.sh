#!/usr/bin/env bash
# Installs the Debian packages that a group of checks needs and that are missing: `ci` or `deep`.
set -euo pipefail

packages=(g++ make cmake binutils git qemu-user llvm-19)
case "${1:-}" in
  deep) packages+=(bochs bochs-term bochsbios vgabios python3-unicorn qemu-system-x86 clang-19 dieharder libmpfr-dev libsleef-dev valgrind z3 libsimde-dev g++-mingw-w64-x86-64-posix wine wine64) ;;
  ci) packages+=(ccache clang-format-19 clang-tidy-19) ;;
  *) echo "usage: $0 ci|deep" >&2 && exit 2 ;;
esac
# On an Arm machine the system's own compiler has this name.
[ "$(uname -m)" != x86_64 ] || packages+=(g++-aarch64-linux-gnu)

if ! command -v apt-get >/dev/null; then
  echo "No apt-get here. Checks that need one of these are skipped without it: ${packages[*]}" >&2
  exit 0
fi

missing=()
for package in "${packages[@]}"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

sudo=()
[ "$(id -u)" = 0 ] || sudo=(sudo)
echo "Installing ${missing[*]}" >&2
"${sudo[@]}" apt-get update -qq
"${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >/dev/null
