package region

import (
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

// link lists the successors of the function's blocks.
func (f Function) link() {
	r, w := f.Region, &f.Region.walk
	first, succs := zeroed(w.first, len(f.Blocks)+1), slices.Grow(w.succs[:0], 2*len(f.Blocks))
	for i, b := range f.Blocks {
		switch block := &r.Blocks[b]; {
		case block.Kind == isa.Branch:
			succs = append(succs, block.Target, b+1)
		case block.Kind == isa.Jump:
			succs = append(succs, block.Target)
		case block.Kind == isa.Plain, w.returns[b]:
			succs = append(succs, b+1)
		case block.Kind == isa.Indirect:
			for _, target := range r.Tables[block.Last] {
				succs = append(succs, r.BlockAt(target))
			}
		}
		first[i+1] = int32(len(succs))
	}
	owner, number, self := w.owner, w.number, f.Blocks[0]+1
	for i, s := range succs {
		if uint(s) < uint(len(owner)) && owner[s] == self {
			succs[i] = number[s]
		} else {
			succs[i] = int32(len(f.Blocks))
		}
	}
	w.first, w.succs = first, succs
}

// Succs returns the successors of the function's block i, as indexes into
// f.Blocks. A branch's target comes first. An edge that leaves the function
// goes to len(f.Blocks). The caller must not change the result.
func (f Function) Succs(i int) []int32 {
	w := &f.Region.walk
	return w.succs[w.first[i]:w.first[i+1]]
}

// Block returns the function's block i.
func (f Function) Block(i int) *Block { return &f.Region.Blocks[f.Blocks[i]] }

// Pos returns the address of the last instruction of the function's block i.
func (f Function) Pos(i int) uint64 { return f.Region.Addr + uint64(f.Block(i).Last) }

// Graph makes g the function's graph, with one more block for the outside.
func (f Function) Graph(g *cfg.Graph) {
	g.Reset()
	for i := range f.Blocks {
		g.Add(f.Pos(i), f.Succs(i)...)
	}
	g.Add(f.Pos(len(f.Blocks) - 1))
}

// Size returns how many bytes of code the function has.
func (f Function) Size() int {
	size := 0
	for i := range f.Blocks {
		size += int(f.Block(i).End - f.Block(i).Start)
	}
	return size
}
