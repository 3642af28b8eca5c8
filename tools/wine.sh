#!/bin/sh
# Runs a Windows program under Wine, for "make windows". It needs Debian's packages
# wine, wine64 and binutils. With no arguments, it prepares the folder $WINEPREFIX.
set -eu
export WINEPREFIX="${WINEPREFIX:?}" WINEDEBUG=-all
export WINEDLLOVERRIDES='mscoree=;mshtml=' # or Wine offers to download .NET and a browser

if [ $# -gt 0 ]; then
	exec wine "$@"
fi

command -v wine > /dev/null || { echo "there is no wine on the PATH; install Debian's wine and wine64" >&2; exit 1; }
goroot=$(go env GOROOT)
mkdir -p "$WINEPREFIX"
wineboot --init

# Every Go program gets its random numbers from ProcessPrng, in a library that
# Wine 8 lacks. This makes one that forwards the call to the older RtlGenRandom.
cd "$WINEPREFIX/drive_c/windows/system32"
if [ ! -e bcryptprimitives.dll ]; then
	printf 'LIBRARY bcryptprimitives.dll\nEXPORTS ProcessPrng = advapi32.SystemFunction036\n' > forward.def
	printf '.globl start\nstart: mov $1, %%eax; ret\n' | as -o start.elf
	objcopy -O pe-x86-64 start.elf start.o
	ld -m i386pep --dll --entry start -o bcryptprimitives.dll start.o forward.def
	rm forward.def start.elf start.o
fi
wineserver --wait

# Nor has Wine 8 the call by which os.RemoveAll deletes, so no test could clean up.
# This overlay turns on the way that Go has for older versions of Windows.
cd "$WINEPREFIX"
printf 'package windows\n\nfunc init() { TestDeleteatFallback = true }\n' > fallback.txt
printf '{"Replace": {"%s": "%s"}}\n' "$goroot/src/internal/syscall/windows/wine.go" "$PWD/fallback.txt" > overlay.json
