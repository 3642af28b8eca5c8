// Package magic tells what bytes are from the bytes alone.
//
// [Sniff] knows the start of a file, and [Find] knows signatures at any offset.
// Both only suggest: four bytes of a signature turn up by chance in a few
// gigabytes, and a program that reads a format holds that format's signature as
// a constant. [IsRandom], [Packed] and [Spelled] cover what has no signature, so that
// a format that is missing here is still noticed.
package magic

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"regexp"
	"slices"
	"strconv"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

// A Role says what is to be done with a format.
type Role uint8

const (
	Archive Role = iota // holds named members
	Stream              // decompresses to one run of bytes
	Encoded             // is text that decodes to one
	Program             // has a header that says where its code is
	Code                // is the first instruction of a Go function
	Source              // is the first line of a Go function
	Trace               // shows that a Go program is near, in whatever format
	Media               // is a picture, sound or font, and holds no program
	Closed              // could hold a program, and gowm cannot open it
)

// A Format is a kind of bytes.
type Format struct {
	Role Role

	// Name is the GOARCH of Code, and for Closed a phrase such as "a git pack".
	Name string
	Step string // what the user is to do with a Closed format
	Lead int    // how many of its bytes come before its signature

	// In a signature, "?" stands for any byte but the first two. Those that are
	// letters go on far enough that no text matches, or else have a check.
	signatures []string
	startOnly  bool // Find ignores it

	// check rules out most false signatures for Find, by reporting false. It is given
	// the bytes from the signature on, and how many the file has from there.
	check func(b []byte, left int64) bool

	measure  func(v *view) int64 // of Media
	encoding *encoding           // of Encoded
}

var le, be = binary.LittleEndian, binary.BigEndian

// The signatures that readers need too.
const (
	ArSignature       = "!<arch>\n"
	GzipSignature     = "\x1f\x8b\x08"
	OldLz4Signature   = "\x02\x21\x4c\x18"
	WasmSignature     = "\x00asm\x01\x00\x00\x00" // of a module, not a component
	XzSignature       = "\xfd7zXZ\x00"
	ZipSignature      = "PK\x03\x04"
	ZipEndSignature   = "PK\x05\x06"
	ZipSizesSignature = "PK\x07\x08" // of the descriptor that follows a member
)

// The formats that gowm opens. Ar and tar need no search: their members are
// not compressed, and so are found by their own signatures.
var (
	Ar       = &Format{Role: Archive, signatures: []string{ArSignature}, startOnly: true}
	Tar      = &Format{Role: Archive}
	Zip      = &Format{Role: Archive, signatures: []string{ZipSignature, ZipEndSignature}, check: isZipMember}
	SevenZip = &Format{Role: Archive, signatures: []string{"7z\xbc\xaf\x27\x1c"}, check: isSevenZip}
	Squashfs = &Format{Role: Archive, signatures: []string{"hsqs?????????????????\x00?\x00????\x04\x00\x00\x00"}, check: isSquashfs}

	Bzip2 = &Format{Role: Stream, signatures: []string{"BZh?1AY&SY", "BZh?\x17\x72\x45\x38\x50\x90"}}
	Gzip  = &Format{Role: Stream, signatures: []string{GzipSignature}, check: isGzip}
	Lz4   = &Format{Role: Stream, signatures: []string{"\x04\x22\x4d\x18", OldLz4Signature}}
	Xz    = &Format{Role: Stream, signatures: []string{XzSignature}, check: isXz}
	Zlib  = &Format{Role: Stream, signatures: []string{"\x78\x01", "\x78\x5e", "\x78\x9c", "\x78\xda"}}
	Zstd  = &Format{Role: Stream, signatures: []string{"\x28\xb5\x2f\xfd"}}

	Native = &Format{Role: Program, check: isNative, signatures: []string{
		"\x7fELF", "MZ", "\xce\xfa\xed\xfe", "\xcf\xfa\xed\xfe", "\xfe\xed\xfa\xce", "\xfe\xed\xfa\xcf",
	}}
	Wasm = &Format{Role: Program, signatures: []string{WasmSignature}}
)

// The signs of Go in bytes that no header describes.
var goFormats = []*Format{
	// The check of the stack bound, for a small frame and for two larger ones.
	prologue("amd64", "\x49\x3b\x66\x10", "\x4c\x8d\x64\x24?\x4d\x3b", "\x4c\x8d\xa4\x24????\x4d\x3b"),
	prologue("arm64", "\x90\x0b\x40\xf9"),
	{Role: Source, signatures: []string{"\nfunc "}, check: isFunc},
	{Role: Trace, signatures: []string{"\xff Go buildinf:\x04", "\xff Go buildinf:\x08"}, check: isBuildInfo},
}

// openable holds what is also looked for in base64 and hex.
var openable = slices.Concat([]*Format{Ar, Zip, SevenZip, Squashfs, Bzip2, Gzip, Lz4, Xz, Zlib, Zstd, Native, Wasm}, mediaFormats)

var formats = slices.Concat(openable, encodedFormats(openable), goFormats, closedFormats)

// TarBlock is the size of a tar header, and what a member is padded to.
const TarBlock = 512

// IsTarHeader reports whether b starts with the header of a tar file's member. It goes by
// the checksum, since the oldest form has no signature.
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

// isSevenZip wants the right checksum of the start, and a header that is not empty.
func isSevenZip(b []byte, _ int64) bool {
	return len(b) >= 32 && crc32.ChecksumIEEE(b[12:32]) == le.Uint32(b[8:]) && le.Uint64(b[20:]) > 0
}

// isSquashfs checks the size of a block against its logarithm.
func isSquashfs(b []byte, _ int64) bool { return b[22] < 32 && le.Uint32(b[12:]) == 1<<b[22] }

// isGzip wants no reserved flag, and a level that the format defines.
func isGzip(b []byte, _ int64) bool { return len(b) > 10 && b[3] < 32 && b[8]&^6 == 0 }

// isXz wants the right checksum of the flags.
func isXz(b []byte, _ int64) bool {
	return len(b) >= 12 && crc32.ChecksumIEEE(b[6:8]) == le.Uint32(b[8:])
}

// isNative wants the first fields of an ELF, PE or Mach-O header to have values that exist.
func isNative(b []byte, _ int64) bool {
	if len(b) < 64 {
		return false
	}
	switch b[0] {
	case 0x7f: // ELF
		class, byteOrder, version := b[4], b[5], b[6]
		return (class == 1 || class == 2) && (byteOrder == 1 || byteOrder == 2) && version == 1
	case 'M': // PE, whose real header comes later
		header := int64(le.Uint32(b[60:]))
		return header+4 <= int64(len(b)) && exe.Sniff(b)
	}
	const lastType = 12 // of a Mach-O file, in either byte order
	fileType := min(le.Uint32(b[12:]), be.Uint32(b[12:]))
	return 1 <= fileType && fileType <= lastType
}

// prologue returns the format of the instructions that a Go function starts with on arch.
func prologue(arch string, signatures ...string) *Format {
	check := func(b []byte, _ int64) bool { return isa.For(arch).Prologue(b) }
	return &Format{Role: Code, Name: arch, signatures: signatures, check: check}
}

var funcLine = regexp.MustCompile(`^\nfunc [\pL\d_]*[(\[]`)

// isFunc wants a name, if any, and then the bracket that opens a function's parameters.
func isFunc(b []byte, _ int64) bool {
	const longestName = 100
	end := bytes.IndexAny(b[:min(len(b), longestName)], "([")
	return end > 0 && funcLine.Match(b[:end+1])
}

// isBuildInfo checks the flags, and the zeros that follow them since Go 1.18.
func isBuildInfo(b []byte, _ int64) bool {
	return len(b) >= 32 && b[15]&^1 == 2 && le.Uint64(b[16:]) == 0
}
