package region

import (
	"iter"
	"slices"

	"github.com/gowm/gowm/internal/read/machine/isa"
)

// A Function is the blocks that one block reaches and no earlier one does.
// That block is its entry, and has its lowest address.
//
// Padding, dead code and data thus become functions of their own, and their
// edges into a real one count as exits instead of as further ways in.
type Function struct {
	Region *Region
	Blocks []int32 // indexes into Region.Blocks, in order
}

// A walk is the state of [Region.Functions].
type walk struct {
	owner   []int32 // 1 + the entry of each block's function; 0 until it is reached
	number  []int32 // each block's index in its function
	returns []bool  // for a block of kind Call, whether it runs into the next
	blocks  []int32
	ready   minHeap // blocks that are reached and not yet followed
	doubted minHeap // blocks of kind Call whose next block was not yet followed

	// The successors of the function's block i are succs[first[i]:first[i+1]].
	first, succs []int32
}

// Functions yields the functions of the split code, in address order. Each is
// valid until the next.
func (r *Region) Functions() iter.Seq[Function] {
	return func(yield func(Function) bool) {
		w, n := &r.walk, len(r.Blocks)
		w.owner, w.number, w.returns = zeroed(w.owner, n), zeroed(w.number, n), zeroed(w.returns, n)
		for entry := range int32(n) {
			if w.owner[entry] == 0 && !yield(r.function(entry)) {
				return
			}
		}
	}
}

// function collects the blocks that entry reaches, lowest address first.
//
// Nothing in the code says whether a call returns, and the block after a call
// that panics can be any block at all. So a call is taken to run into the next
// block in just two cases. One is that nothing else leads there. The other is that
// the walk followed that block before the call's, as happens with the head of a
// rotated loop. The second does not apply to a block that is only a call, and
// perhaps a NOP, because that is how Go fails a bounds check.
func (r *Region) function(entry int32) Function {
	w := &r.walk
	f := Function{Region: r, Blocks: w.blocks[:0]}
	reach := func(b int32) {
		if b != Outside && int(b) < len(r.Blocks) && w.owner[b] == 0 {
			w.owner[b] = entry + 1
			w.ready.push(b)
		}
	}
	reach(entry)
	for len(w.ready) > 0 || len(w.doubted) > 0 {
		if len(w.ready) == 0 {
			if b := w.doubted.pop(); w.owner[b+1] == 0 {
				w.returns[b] = true
				reach(b + 1)
			}
			continue
		}
		b := w.ready.pop()
	follow:
		f.Blocks = append(f.Blocks, b)
		w.number[b] = 1 // followed; the true number comes after sorting
		switch block := &r.Blocks[b]; block.Kind {
		case isa.Branch, isa.Plain:
			reach(block.Target) // which is Outside for a Plain block
			// The next block is usually the lowest that is ready, and need not go through the heap.
			if b++; int(b) < len(r.Blocks) && w.owner[b] == 0 && (len(w.ready) == 0 || b < w.ready[0]) {
				w.owner[b] = entry + 1
				goto follow
			}
			reach(b)
		case isa.Jump:
			reach(block.Target)
		case isa.Indirect:
			for _, target := range r.Tables[block.Last] {
				reach(r.BlockAt(target))
			}
		case isa.Call:
			if int(b)+1 == len(r.Blocks) {
				break
			}
			w.returns[b] = w.number[b+1] != 0 && r.Back(block.Last, 1) > block.Start
			if w.owner[b+1] == 0 {
				w.doubted.push(b)
			}
		}
	}
	slices.Sort(f.Blocks)
	for i, b := range f.Blocks {
		w.number[b] = int32(i)
	}
	w.blocks = f.Blocks
	f.link()
	return f
}
