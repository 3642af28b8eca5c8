package pcln

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

const (
	maxHeader     = 72
	maxCandidates = 16
	blockSize     = 256 << 10

	anchors = 16 // the first functions with a stack check, which fix the text's start
	samples = 32 // entries that are tried against the code
)

// Find returns the table of a program, or nil. It knows a header by its shape,
// and the right header, where the program has others embedded, by its entries
// falling on the starts of functions.
func Find(f *exe.File, arch *isa.Arch) *Table {
	starts := firstPrologues(f, arch)
	if len(starts) == 0 {
		return nil
	}
	var best *Table
	bestHits, tried := samples/8, 0
	// The table usually starts a section, so try those places before all others.
	heads := slices.Clone(f.Loaded)
	for i := range heads {
		heads[i].Size = min(heads[i].Size, maxHeader)
	}
	for addr, data := range blocks(f, append(heads, f.Loaded...)) {
		for i := int(-addr & 3); i+maxHeader <= len(data) && i < blockSize; i += 4 {
			// Two bytes of padding, a quantum up to 7 and a pointer size of 4 or 8.
			if w := binary.LittleEndian.Uint32(data[i+4:]) &^ 0x070000; w != 4<<24 && w != 8<<24 {
				continue
			}
			t := parseHeader(f, arch.Order, data[i:], addr+uint64(i))
			if t == nil {
				continue
			}
			if t.align(starts) {
				if hits := t.hits(arch); hits > bestHits {
					best, bestHits = t, hits
				}
			}
			tried++
			if bestHits > samples/2 || tried == maxCandidates {
				return best
			}
		}
	}
	return best
}

// blocks yields the contents of ranges, by address, as far as they can be
// read. Each block runs a header's length into the next.
func blocks(f *exe.File, ranges []exe.Range) iter.Seq2[uint64, []byte] {
	return func(yield func(uint64, []byte) bool) {
		var buf []byte
		for _, r := range ranges {
			for at := uint64(0); at < r.Size; at += blockSize {
				size := int(min(blockSize+maxHeader, r.Size-at))
				buf = slices.Grow(buf[:0], size)[:size]
				if f.Read(buf, r, at) != nil || !yield(r.Addr+at, buf) {
					return
				}
			}
		}
	}
}

// parseHeader returns the table whose header may be at addr, or nil.
func parseHeader(mem Memory, order binary.ByteOrder, h []byte, addr uint64) *Table {
	quantum, size := uint64(h[6]), int(h[7])
	var words [8]uint64
	for i := range words {
		words[i] = uint64(order.Uint32(h[8+i*size:]))
		if size == 8 {
			words[i] = order.Uint64(h[8+i*size:])
		}
	}
	count, parts := words[0], words[3:]
	if quantum == 0 || count == 0 || parts[0] < uint64(8+8*size) || parts[0] > 256 || !slices.IsSorted(parts) ||
		count > 1<<28 || len(mem.Bytes(addr+parts[4]+8*count, 4)) < 4 {
		return nil
	}
	return &Table{
		mem: mem, order: order, magic: order.Uint32(h), quantum: quantum, count: int(count),
		names: addr + parts[0], units: addr + parts[1], files: addr + parts[2], values: addr + parts[3], funcs: addr + parts[4],
	}
}

// align sets the start of the text so that an entry falls on each of starts.
// The runtime has the answer in its module data, but that moves from release
// to release and is behind relocations of every kind.
func (t *Table) align(starts []uint64) bool {
	const searched = 4096 // functions; those without a stack check may come first
	var entries []uint64
	for b := t.mem.Bytes(t.funcs, 8*uint64(min(t.count, searched))); len(b) >= 8; b = b[8:] {
		entries = append(entries, uint64(t.order.Uint32(b)))
	}
	for _, entry := range entries {
		t.text = starts[0] - entry
		missed := func(start uint64) bool {
			_, ok := slices.BinarySearch(entries, start-t.text)
			return !ok
		}
		if !slices.ContainsFunc(starts, missed) {
			return true
		}
	}
	return false
}

// hits counts the sampled entries that have a stack check, as most functions do.
func (t *Table) hits(arch *isa.Arch) (n int) {
	for i := range samples {
		entry := t.entry(int(int64(t.count) * int64(i) / samples))
		if arch.Prologue(t.mem.Bytes(t.text+entry, isa.PrologueSize)) {
			n++
		}
	}
	return n
}

// firstPrologues returns the addresses of the first stack checks in the code.
func firstPrologues(f *exe.File, arch *isa.Arch) (starts []uint64) {
	for addr, code := range blocks(f, f.Code) {
		for i := arch.NextPrologue(code, addr, 0); i < min(len(code), blockSize); i = arch.NextPrologue(code, addr, i+1) {
			starts = append(starts, addr+uint64(i))
			if len(starts) == anchors {
				return starts
			}
		}
	}
	return starts
}
