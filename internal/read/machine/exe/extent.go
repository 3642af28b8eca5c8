package exe

import (
	"io"
	"sort"
	"strings"
)

// This file serves a search of the bytes in and around a program. Its offsets
// count from the start of what [Open] was given, also for a slice of a
// universal file.

// Extent returns the bytes that are this program's: all of them, or one slice.
func (f *File) Extent() (offset, size int64) { return int64(f.src.base), int64(f.src.size) }

// End returns the offset after the last byte that the program's headers
// describe. What follows was appended, or belongs to something else.
func (f *File) End() int64 { return int64(f.src.base + f.end) }

// IsCode reports whether the byte at offset is part of Code.
func (f *File) IsCode(offset int64) bool { return f.holds(f.Code, offset) }

// IsMetadata reports whether the byte at offset is debug information that the
// linker compressed, or the hashes of a signature or of symbols. All of those
// look like random bytes.
func (f *File) IsMetadata(offset int64) bool { return f.holds(f.metadata, offset) }

func (f *File) holds(ranges []Range, offset int64) bool {
	at := uint64(offset) - f.src.base
	i := sort.Search(len(ranges), func(i int) bool { return ranges[i].Offset > at }) - 1
	return i >= 0 && at-ranges[i].Offset < ranges[i].Size
}

// Foreign reports whether the program is for a processor that has no GOARCH
// name, such as the BPF and GPU code that ordinary programs carry.
func (f *File) Foreign() bool { return strings.Contains(f.Arch, " ") }

// reach notes that the headers describe size bytes at offset.
func (f *File) reach(offset, size uint64) {
	if size > 0 && f.src.has(offset, size) {
		f.end = max(f.end, offset+size)
	}
}

// Bare returns the program whose code lies in r with no header to describe it.
func Bare(r io.ReaderAt, size int64, arch string, code []Range) *File {
	f := &File{Format: "bare code", Arch: arch, Code: code, src: source{r, 0, uint64(size)}}
	f.Loaded = append(f.Loaded, code...)
	f.settle()
	return f
}
