// Package region turns a run of machine code, about one function long, into
// control-flow graphs: [Region.Sweep] finds the instructions, [Region.Split]
// the basic blocks, and [Region.Functions] the blocks that belong together.
//
// It uses nothing but the code, so it must guess where functions start and
// which calls return. Each guess is made so that a wrong one costs an edge out
// of a loop, at worst, and does not add one into the middle of it.
package region

import (
	"iter"

	"github.com/gowm/gowm/internal/read/machine/isa"
)

// Outside stands for an offset or a block that is not in the region.
const Outside = -1

// A Region is a run of code and what is known of it. The zero Region is ready
// to use, and each sweep reuses the memory of the last.
type Region struct {
	Code   []byte
	Addr   uint64
	Tables Tables  // none after a sweep; the caller may supply them
	Blocks []Block // in address order, after Split

	starts    bitset // of instructions
	data      bitset // the words of literal pools
	leaders   bitset // the starts of blocks
	ranks     []int32
	transfers []transfer
	loops     []interval
	walk      walk
}

// A transfer is an instruction that may end a block.
type transfer struct {
	at, end int32 // a call's end is past any NOPs that follow it
	target  int32
	kind    isa.Kind
}

// Sweep decodes code, which is loaded at addr, from its first byte to its last.
//
// If the code starts with a stack check, a jump to its start is taken to leave
// the region: that is how Go tries the function again on a larger stack, and
// it would otherwise make a loop of every function.
func (r *Region) Sweep(code []byte, addr uint64, decode isa.Decoder, stackCheck bool) {
	r.Code, r.Addr, r.Tables = code, addr, nil
	r.starts.reset(len(code))
	r.data.reset(len(code))
	first := 0
	if stackCheck {
		first = 1
	}
	transfers, starts, dataEnd := r.transfers[:0], r.starts, 0
	for at := 0; at < len(code); {
		size, kind, delta := decode(code[at:])
		if at < dataEnd && r.data.has(at) {
			size, kind = 4, isa.Trap
		}
		starts.add(at)
		if kind == isa.Plain {
			at += size
			continue
		}
		t := transfer{int32(at), int32(min(at+size, len(code))), Outside, kind}
		inside := delta >= first-at && delta < len(code)-at
		follows := isa.Plain
		if n := len(transfers); n > 0 && transfers[n-1].end == t.at {
			follows = transfers[n-1].kind
		}
		switch {
		case kind == isa.Load4 || kind == isa.Load8:
			if inside && delta > 0 {
				dataEnd = max(dataEnd, r.addLiteral(at+delta, kind))
			}
		case kind == isa.Nop && follows == isa.Call,
			(kind == isa.Trap || kind == isa.Return) && (follows == isa.Trap || follows == kind): // a block for each byte would be waste
			transfers[len(transfers)-1].end = t.end
		case kind != isa.Nop:
			if inside && (kind == isa.Branch || kind == isa.Jump) {
				t.target = int32(at + delta)
			}
			transfers = append(transfers, t)
		}
		at += size
	}
	r.transfers = transfers
}

// addLiteral notes the data that a load reads, and returns where it ends.
func (r *Region) addLiteral(at int, kind isa.Kind) int {
	r.data.add(at)
	if kind == isa.Load8 && at+4 < len(r.Code) {
		at += 4
		r.data.add(at)
	}
	return at + 4
}

// Offset returns the offset of the instruction at addr, or Outside.
func (r *Region) Offset(addr uint64) int32 {
	if at := addr - r.Addr; at < uint64(len(r.Code)) && r.starts.has(int(at)) {
		return int32(at)
	}
	return Outside
}

// Back returns the offset n instructions before the one at the given offset,
// or 0 if there are fewer.
func (r *Region) Back(at int32, n int) int32 {
	for ; n > 0 && at > 0; n-- {
		at = int32(r.starts.before(int(at)))
	}
	return at
}

// ComputedJumps yields the offsets at which each computed jump starts and ends.
func (r *Region) ComputedJumps() iter.Seq2[int32, int32] {
	return func(yield func(at, end int32) bool) {
		for _, t := range r.transfers {
			if t.kind == isa.Indirect && !yield(t.at, t.end) {
				return
			}
		}
	}
}
