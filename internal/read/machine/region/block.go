package region

import (
	"math/bits"
	"slices"

	"github.com/gowm/gowm/internal/read/machine/isa"
)

// A Block is a basic block. Calls do not end one.
type Block struct {
	Start, End int32 // offsets into the code
	Last       int32 // the offset of the last instruction
	Tail       int32 // the offset after the last call, or Start
	Target     int32 // the block that a Branch or Jump goes to, or Outside

	// Kind says how the block ends. It is Plain if it runs into the next
	// block, and Call if it does so only when a call returns.
	Kind isa.Kind
}

// Tables gives the targets of computed jumps. Keys and values are offsets into
// the code.
type Tables map[int32][]int32

// Split cuts the swept code into blocks, at the targets of its own jumps and
// at those of its tables.
func (r *Region) Split() {
	size := len(r.Code)
	r.leaders.reset(size)
	r.leaders.add(0)
	for _, t := range r.transfers {
		if t.kind != isa.Call {
			r.leaders.add(int(t.end))
		}
		r.addLeader(t.target)
	}
	for _, targets := range r.Tables {
		for _, target := range targets {
			r.addLeader(target)
		}
	}
	r.leaders.add(size)

	r.ranks = r.ranks[:0]
	count := 0
	for _, word := range r.leaders {
		r.ranks = append(r.ranks, int32(count))
		count += bits.OnesCount64(word)
	}
	r.Blocks = slices.Grow(r.Blocks[:0], count-1)
	start, transfers := int32(0), r.transfers
	for w, word := range r.leaders {
		for ; word != 0; word &= word - 1 {
			if end := int32(w<<6 + bits.TrailingZeros64(word)); end > 0 {
				transfers = r.addBlock(start, end, transfers)
				start = end
			}
		}
	}
}

// addLeader starts a block at an offset, unless that is inside an instruction.
func (r *Region) addLeader(at int32) {
	if at != Outside && r.starts.has(int(at)) {
		r.leaders.add(int(at))
	}
}

// addBlock appends a block, and returns the transfers that end after it.
func (r *Region) addBlock(start, end int32, transfers []transfer) []transfer {
	b := Block{Start: start, End: end, Last: int32(r.starts.before(int(end))), Tail: start, Target: Outside}
	for len(transfers) > 0 && transfers[0].at < end {
		t := transfers[0]
		if t.at < start && t.kind == isa.Call { // the block starts among the NOPs after it
			if t.end > end {
				break
			}
			transfers = transfers[1:]
			continue
		}
		if t.kind == isa.Call {
			b.Tail = min(t.end, end)
		}
		if t.end >= end {
			b.Kind, b.Target = t.kind, r.BlockAt(t.target)
		}
		if t.end > end {
			break
		}
		transfers = transfers[1:]
	}
	r.Blocks = append(r.Blocks, b)
	return transfers
}

// BlockAt returns the block that starts at an offset, or Outside.
func (r *Region) BlockAt(at int32) int32 {
	if at < 0 || int(at) >= len(r.Code) || !r.leaders.has(int(at)) {
		return Outside
	}
	return r.ranks[at>>6] + int32(bits.OnesCount64(r.leaders[at>>6]&(1<<(at&63)-1)))
}
