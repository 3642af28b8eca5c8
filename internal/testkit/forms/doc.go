// Package forms holds the test that "make forms" runs. It packs a marked program
// in each form that a leak may take, with the form's real tool, and checks that
// gowm finds the mark or names what it did not read.
//
// A snap and an AppImage are made with mksquashfs, as their own tools do it. Only
// macOS can make a DMG, so the test writes one and has dmg2img check it.
//
// It runs on Linux, and needs these Debian packages:
//
//	7zip binutils bzip2 cpio dmg2img dosfstools e2fsprogs erofs-utils ffmpeg
//	gcc-mingw-w64-x86-64-win32 gdb git lz4 makeself mtools nsis openssl python3
//	qemu-utils qpdf rpm sharutils squashfs-tools wixl xorriso xz-utils zip zstd
package forms
