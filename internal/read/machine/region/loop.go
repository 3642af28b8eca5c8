package region

import (
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

// An interval is the code from a backward jump's target to that jump.
type interval struct{ from, to int32 }

// Loops reports whether the swept code may have, in its cycles, a jump table
// or enough branches for a mark. It is a rougher [Cycles] that needs no blocks.
//
// A cycle must jump back over every address between its lowest and its highest, so
// it lies within the intervals of the backward jumps, once those that overlap are
// merged. A branch adds a cycle only if both of its ways stay in such an interval.
func (r *Region) Loops() bool {
	loops := r.loops[:0]
	for _, t := range r.transfers {
		if t.kind == isa.Indirect && r.Tables[t.at] != nil {
			t.target = slices.Min(r.Tables[t.at])
		}
		if uint32(t.target) > uint32(t.at) { // forward, or Outside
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

	forks := 0
	for _, t := range r.transfers {
		for len(loops) > 0 && loops[0].to < t.at {
			loops = loops[1:]
		}
		switch {
		case len(loops) == 0:
			return false
		case t.at < loops[0].from:
		case t.kind == isa.Branch && loops[0].from <= t.target && t.target <= loops[0].to && t.at < loops[0].to:
			forks++
			if forks == cfg.MinBranches-1 { // the interval itself is one more cycle
				return true
			}
		case t.kind == isa.Indirect && r.Tables[t.at] != nil:
			return true
		}
	}
	return false
}
