package walk

import (
	"bytes"
	"strconv"
)

// A format is a kind of archive or compression, named as users know it.
type format string

const (
	plain       format = ""
	arFormat    format = "ar"
	bzip2Format format = "bzip2"
	gzipFormat  format = "gzip"
	tarFormat   format = "tar"
	xzFormat    format = "xz"
	zipFormat   format = "zip"
	zstdFormat  format = "zstd"
)

// In a signature, "?" stands for any byte. Those that begin with letters go on
// far enough that no text matches.
var signatures = []struct {
	format  format
	pattern string
}{
	{arFormat, arMagic},
	{bzip2Format, "BZh?1AY&SY"},
	{bzip2Format, "BZh?\x17\x72\x45\x38\x50\x90"}, // empty
	{gzipFormat, gzipMagic},
	{xzFormat, xzMagic},
	{zipFormat, zipLocalMagic},
	{zipFormat, zipEndMagic}, // empty
	{zstdFormat, "\x28\xb5\x2f\xfd"},
	{zstdFormat, "?\x2a\x4d\x18"}, // a skippable frame, as pzstd starts with

	// These are known only so that they are not passed over in silence.
	{"7z", "7z\xbc\xaf\x27\x1c"},
	{"a split zip", zipDescriptorMagic + zipLocalMagic},
	{"cab", "MSCF\x00\x00\x00\x00"},
	{"compress (.Z)", "\x1f\x9d\x90"},
	{"cpio", "07070?????????0000????0000"},
	{"lz4", "\x04\x22\x4d\x18"},
	{"lzip", "LZIP\x01"},
	{"lzma", "\x5d\x00\x00??\xff\xff\xff\xff\xff\xff\xff\xff"},
	{"lzop", "\x89LZO\x00"},
	{"qcow", "QFI\xfb"},
	{"rar", "Rar!\x1a\x07"},
	{"rpm", "\xed\xab\xee\xdb"},
	{"squashfs", "hsqs?????????????????????????\x00"},
	{"wim", "MSWIM\x00\x00\x00"},
	{"xar", "xar!\x00"},
}

func sniff(head []byte) format {
	// Tar goes first, as it starts with a name that may look like anything.
	if isTarHeader(head) {
		return tarFormat
	}
	for _, s := range signatures {
		if matches(head, s.pattern) {
			return s.format
		}
	}
	// Without a right checksum, this is a tar that is cut or damaged.
	if len(head) > 257 && (matches(head[257:], "ustar\x0000") || matches(head[257:], "ustar  \x00")) {
		return tarFormat
	}
	return plain
}

func matches(b []byte, pattern string) bool {
	if len(b) < len(pattern) {
		return false
	}
	for i := range len(pattern) {
		if pattern[i] != '?' && pattern[i] != b[i] {
			return false
		}
	}
	return true
}

// isTarHeader goes by the checksum, since a v7 header has no signature.
func isTarHeader(b []byte) bool {
	const from, to = 148, 156 // the checksum, which counts as spaces in itself
	if len(b) < tarBlock || bytes.IndexByte(b[:tarBlock], 0) < 0 {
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
	for i, c := range b[:tarBlock] {
		if from <= i && i < to {
			c = ' '
		}
		unsigned += int64(c)
		signed += int64(int8(c))
	}
	return want == unsigned || want == signed
}
