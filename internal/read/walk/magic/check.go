package magic

import (
	"bytes"
	"hash/crc32"
	"regexp"
	"slices"
	"strconv"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

// TarBlock is the size of a tar header, and what a member is padded to.
const TarBlock = 512

// IsTarHeader goes by the checksum, since a v7 header has no signature.
func IsTarHeader(b []byte) bool {
	const from, to = 148, 156 // the checksum, which counts as spaces in itself
	if len(b) < TarBlock || bytes.IndexByte(b[:TarBlock], 0) < 0 {
		return false
	}
	digits := bytes.Trim(b[from:to], " \x00")
	if len(digits) == 0 {
		return false
	}
	want, err := strconv.ParseInt(string(digits), 8, 32)
	if err != nil {
		return false
	}
	var unsigned, signed int64 // old tars summed signed bytes
	for i, c := range b[:TarBlock] {
		if from <= i && i < to {
			c = ' '
		}
		unsigned += int64(c)
		signed += int64(int8(c))
	}
	return want == unsigned || want == signed
}

// isZipMember wants a version and a method that exist, and a name without control characters.
func isZipMember(b []byte, _ int64) bool {
	const headerSize, lastVersion, lastMethod = 30, 63, 99
	if len(b) <= headerSize || b[2] != ZipSignature[2] || b[4] > lastVersion || le.Uint16(b[8:]) > lastMethod {
		return false
	}
	end := headerSize + int(le.Uint16(b[26:]))
	return headerSize < end && end <= len(b) && !slices.ContainsFunc(b[headerSize:end], func(c byte) bool { return c < ' ' })
}

func isSevenZip(b []byte, _ int64) bool {
	return len(b) >= 32 && crc32.ChecksumIEEE(b[12:32]) == le.Uint32(b[8:]) && le.Uint64(b[20:]) > 0
}

// isSquashfs checks the size of a block against its logarithm.
func isSquashfs(b []byte, _ int64) bool { return b[22] < 32 && le.Uint32(b[12:]) == 1<<b[22] }

// isGzip wants no reserved flag, and a level that the format defines.
func isGzip(b []byte, _ int64) bool { return len(b) > 10 && b[3] < 32 && b[8]&^6 == 0 }

func isXz(b []byte, _ int64) bool {
	return len(b) >= 12 && crc32.ChecksumIEEE(b[6:8]) == le.Uint32(b[8:])
}

func isNative(b []byte, _ int64) bool {
	if len(b) < 64 {
		return false
	}
	switch b[0] {
	case 0x7f: // ELF: the class, the byte order and the version
		return b[4]-1 < 2 && b[5]-1 < 2 && b[6] == 1
	case 'M':
		return int64(le.Uint32(b[60:]))+4 <= int64(len(b)) && exe.Sniff(b)
	}
	const lastType = 12 // of a Mach-O file
	return min(le.Uint32(b[12:]), be.Uint32(b[12:]))-1 < lastType
}

func prologue(arch string, signatures ...string) *Format {
	check := func(b []byte, _ int64) bool { return isa.For(arch).Prologue(b) }
	return &Format{Role: Code, Name: arch, signatures: signatures, check: check}
}

var funcLine = regexp.MustCompile(`^\nfunc [\pL\d_]*[(\[]`)

func isFunc(b []byte, _ int64) bool {
	const longestName = 100
	end := bytes.IndexAny(b[:min(len(b), longestName)], "([")
	return end > 0 && funcLine.Match(b[:end+1])
}

// isBuildInfo checks the flags, and the zeros that follow them since Go 1.18.
func isBuildInfo(b []byte, _ int64) bool {
	return len(b) >= 32 && b[15]&^1 == 2 && le.Uint64(b[16:]) == 0
}
