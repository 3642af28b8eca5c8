// Package region turns a run of machine code, about one function long, into
// control-flow graphs: [Region.Sweep] finds the instructions, [Region.Split]
// the basic blocks, and [Region.Functions] the blocks that belong together.
//
// It uses nothing but the code, so it must guess where functions start and
// which calls return. Each guess is made so that a wrong one costs an edge out
// of a loop, at worst, and does not add one into the middle of it.
package region

import (
	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/machine/isa"
)

// Outside stands for an offset or a block that is not in the region.
const Outside = -1

// A Region is a run of code and what is known of it. The zero Region is ready
// to use, and each sweep reuses the memory of the last.
type Region struct {
	Code   []byte
	Addr   uint64
	Blocks []Block // in address order, after Split

	starts    bitset // of instructions
	data      bitset // the words of literal pools
	leaders   bitset // the starts of blocks
	ranks     []int32
	transfers []transfer
	loops     []interval
	tables    Tables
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
	r.Code, r.Addr = code, addr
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
		case kind == isa.Nop && follows == isa.Call, kind == isa.Trap && follows == isa.Trap:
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

// An interval is the code from a backward jump's target to that jump.
type interval struct{ from, to int32 }

// Loops reports whether the swept code may hold [cfg.MinBranches] branches in
// cycles, and whether it may hold a computed jump in one.
//
// A cycle passes each address between its lowest and its highest on the way
// down, so it lies within the intervals of the backward jumps.
func (r *Region) Loops() (branches, computed bool) {
	loops := r.loops[:0]
	for _, t := range r.transfers {
		if t.target == Outside || t.target > t.at {
			continue
		}
		loop := interval{t.target, t.at}
		for len(loops) > 0 && loops[len(loops)-1].to >= loop.from {
			loop.from = min(loop.from, loops[len(loops)-1].from)
			loops = loops[:len(loops)-1]
		}
		loops = append(loops, loop)
	}
	r.loops = loops
	count := 0
	for _, t := range r.transfers {
		for len(loops) > 0 && loops[0].to < t.at {
			loops = loops[1:]
		}
		if len(loops) == 0 {
			break
		}
		if t.at >= loops[0].from && t.kind == isa.Branch {
			count++
		}
		computed = computed || t.kind == isa.Indirect
	}
	return count >= cfg.MinBranches, computed
}
