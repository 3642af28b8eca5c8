// Package region turns a run of machine code, about one function long, into
// control-flow graphs: [Region.Sweep] finds the instructions, [Region.Split]
// the basic blocks, and [Region.Functions] the blocks that belong together.
//
// It uses nothing but the code, so it must guess where functions start and
// which calls return. It errs towards losing an edge that leaves a loop, since
// a false edge into the middle of one could hide a mark.
package region

import (
	"iter"
	"slices"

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
	insts     [isa.SkimSize]isa.Inst
	dataEnd   int // of the last literal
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
func (r *Region) Sweep(code []byte, addr uint64, arch *isa.Arch, stackCheck bool) {
	r.Code, r.Addr, r.Tables, r.dataEnd = code, addr, nil, 0
	r.transfers = slices.Grow(r.transfers[:0], len(code)/16) // about as many as compiled code has
	r.starts.reset(len(code))
	r.data.reset(len(code))
	first := 0
	if stackCheck {
		first = 1
	}
	for at := 0; at < len(code); {
		count := 0
		if arch.Skim != nil {
			at, count = arch.Skim(code, at, r.starts, &r.insts)
		}
		if at < len(code) { // the instruction at which Skim stopped, or else the next
			size, kind, delta := arch.Decode(code[at:])
			if at < r.dataEnd && r.data.has(at) {
				size, kind = 4, isa.Trap
			}
			r.starts.add(at)
			if kind == isa.Trap && size == 1 {
				// Take a run of these as one. They pad functions on x86, and are one
				// instruction in eight.
				for ; at+size < len(code) && code[at+size] == code[at]; size++ {
					r.starts.add(at + size)
				}
			}
			if kind != isa.Plain {
				r.insts[count] = isa.Inst{At: at, Size: size, Delta: delta, Kind: kind}
				count++
			}
			at += size
		}
		if count > 0 {
			r.addTransfers(r.insts[:count], first)
		}
	}
}

// addTransfers notes what some instructions do. A target below first counts as
// outside the region.
func (r *Region) addTransfers(insts []isa.Inst, first int) {
	transfers, size := r.transfers, len(r.Code)
	for _, inst := range insts {
		t := transfer{int32(inst.At), int32(min(inst.At+inst.Size, size)), Outside, inst.Kind}
		target := inst.At + inst.Delta
		inside := uint(target-first) < uint(size-first)
		if inside {
			t.target = int32(target)
		}
		if t.kind-isa.Branch > isa.Jump-isa.Branch { // neither of them
			t.target = Outside
		}
		follows := func(kind isa.Kind) bool {
			n := len(transfers)
			return n > 0 && transfers[n-1].end == t.at && transfers[n-1].kind == kind
		}
		switch {
		case isa.Call <= t.kind && t.kind <= isa.Indirect: // first, as these are most
			transfers = append(transfers, t)
		case t.kind == isa.Load4 || t.kind == isa.Load8:
			if inside && inst.Delta > 0 {
				r.dataEnd = max(r.dataEnd, r.addLiteral(target, t.kind))
			}
		case t.kind == isa.Nop && follows(isa.Call),
			t.kind != isa.Nop && (follows(isa.Trap) || follows(t.kind)): // a block for each trap or return would be waste
			transfers[len(transfers)-1].end = t.end
		case t.kind != isa.Nop:
			transfers = append(transfers, t)
		}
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
