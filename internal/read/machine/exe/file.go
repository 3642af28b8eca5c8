// Package exe says where the code and data of an ELF, PE or Mach-O file are.
//
// It stands in for debug/elf, debug/pe and debug/macho, which refuse a whole
// file for one bad table and trust some of its counts. Here a damaged file
// yields what is left of it, nothing is read before it is needed, and no
// allocation is larger than the bytes that the file has to fill it.
package exe

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"sort"
)

// The faults that leave a file partly readable, or not at all.
var (
	ErrCutShort = errors.New("the file is cut short; get a complete copy")
	ErrPacked   = errors.New("packed with UPX; unpack it first")
	ErrDamaged  = errors.New("the file's headers are damaged; get an intact copy")
	ErrFormat   = errors.New("not an ELF, PE or Mach-O file; give a native binary")
)

// A File is one program: a whole file, or one slice of a universal file.
// Its methods are safe for concurrent use.
type File struct {
	Format string  // "ELF", "PE", "Mach-O" or "bare code"
	Arch   string  // as GOARCH spells it, or the format's own number
	Code   []Range // in file order, within the file and disjoint in it
	Loaded []Range // code and data, likewise
	Fault  error   // why Code may not be all the code, or nil

	src       source
	end       uint64  // of all that the headers describe
	metadata  []Range // in file order
	byAddr    []Range // Loaded, in address order
	symbols   []symbolTable
	relocated func(addr, stored uint64) uint64 // nil where pointers are stored as they are
}

// A Range is a run of the file's bytes and the address at which it is loaded.
// In a relocatable ELF file, which has no addresses, that is the offset.
type Range struct {
	Addr, Offset, Size uint64
}

// Contains reports whether addr is in the range.
func (r Range) Contains(addr uint64) bool { return addr-r.Addr < r.Size }

// Sniff reports whether a file that starts with head is one for [Open].
func Sniff(head []byte) bool {
	return isELF(head) || isPE(head) || isMachO(head) || isUniversal(head)
}

// Open reads the headers of a file, or of every slice of a universal file.
func Open(r io.ReaderAt, size int64) ([]*File, error) {
	src := source{r, 0, uint64(max(size, 0))}
	head, err := src.prefix(0, headSize)
	if err != nil {
		return nil, err
	}
	var f *File
	switch {
	case isUniversal(head):
		return openUniversal(src, head)
	case isELF(head):
		f, err = openELF(src, head)
	case isPE(head):
		f, err = openPE(src, head)
	case isMachO(head):
		f, err = openMachO(src, head)
	default:
		err = ErrFormat
	}
	if err != nil {
		return nil, err
	}
	return []*File{f}, nil
}

// Read fills buf from the given distance into r.
func (f *File) Read(buf []byte, r Range, at uint64) error {
	return f.src.fill(buf, r.Offset+at)
}

// Bytes returns up to n loaded bytes at addr: fewer where their range ends,
// and none where nothing is loaded or the file cannot be read.
func (f *File) Bytes(addr, n uint64) []byte {
	i := sort.Search(len(f.byAddr), func(i int) bool { return f.byAddr[i].Addr > addr }) - 1
	if i < 0 || !f.byAddr[i].Contains(addr) {
		return nil
	}
	r := f.byAddr[i]
	at := addr - r.Addr
	b, _ := f.src.bytes(r.Offset+at, min(n, r.Size-at))
	return b
}

// Pointer returns the address that the loader leaves in the 64-bit word at
// addr, given what the file stores there.
func (f *File) Pointer(addr, stored uint64) uint64 {
	if f.relocated == nil {
		return stored
	}
	return f.relocated(addr, stored)
}

// fail records a fault, unless there is one already.
func (f *File) fail(err error) { f.Fault = cmp.Or(f.Fault, err) }

// settle makes the ranges that the headers claim into ranges that exist.
func (f *File) settle() {
	f.Code = f.clip(f.Code)
	f.Loaded = f.clip(f.Loaded)
	f.metadata = slices.DeleteFunc(f.metadata, func(r Range) bool { return !f.src.has(r.Offset, r.Size) })
	f.metadata = f.clip(f.metadata)
	f.byAddr = slices.SortedFunc(slices.Values(f.Loaded), func(a, b Range) int { return cmp.Compare(a.Addr, b.Addr) })
}

// clip trims ranges to the file and to each other, so that reading them all
// costs no more than reading the file once.
func (f *File) clip(ranges []Range) []Range {
	slices.SortStableFunc(ranges, func(a, b Range) int { return cmp.Compare(a.Offset, b.Offset) })
	kept, done := ranges[:0], uint64(0)
	for _, r := range ranges {
		if r.Size > 0 && !f.src.has(r.Offset, r.Size) {
			f.fail(ErrCutShort)
			r.Size = f.src.size - min(r.Offset, f.src.size)
		}
		if r.Size == 0 || r.Offset+r.Size <= done {
			continue
		}
		skip := done - min(done, r.Offset)
		kept = append(kept, Range{r.Addr + skip, r.Offset + skip, r.Size - skip})
		done = r.Offset + r.Size
		f.reach(r.Offset, r.Size)
	}
	return kept
}
