#!/bin/sh
# Boots a disk image in Bochs, with port 0xE9 on standard output:
#   immintrin check --format boot --guest 'examples/bochs.sh {}'
# On Debian it needs bochs, bochs-term, bochsbios and vgabios. BOCHS_CPU picks the CPU model.
set -eu
[ $# -eq 1 ] && [ -f "$1" ] || { echo "usage: $0 IMAGE" >&2 && exit 2; }

# Bochs cannot quote a path, and leaves a lock beside the image, so it works on a link. The folder
# goes beside a guest of `immintrin check`, which removes it even if this script is killed.
work=$(mktemp -d "$(dirname -- "${IMMINTRIN_GUEST:-${TMPDIR:-/tmp}/.}")/bochs.XXXXXX")
trap 'rm -rf -- "$work"' EXIT
trap 'exit 130' INT TERM
ln -s -- "$(realpath -- "$1")" "$work/disk.img"
megabytes=$(($(wc -c <"$1") / 1048576 + 32))

cat >"$work/bochsrc" <<END
cpu: model=${BOCHS_CPU:-tigerlake}, reset_on_triple_fault=0
megs: $megabytes
ata0-master: type=disk, path=disk.img, mode=flat
boot: disk
display_library: term
port_e9_hack: enabled=1
com1: enabled=0
sound: driver=dummy
log: /dev/null
panic: action=fatal
END
# Debian's build starts in its debugger.
echo c >"$work/commands"

# The guest ends Bochs with a panic, so its status says nothing.
(cd "$work" && TERM=dumb bochs -q -f bochsrc -rc commands </dev/null) || true
