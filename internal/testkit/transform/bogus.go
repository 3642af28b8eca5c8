package transform

import (
	"fmt"
	"slices"
)

// stir returns a store to the junk variable. A store cannot become a
// conditional move, so a branch around one stays a branch in machine code.
func (f *flow) stir() []string {
	return []string{fmt.Sprintf("%s = %[1]s*%d + %d", f.junk, 11+2*f.rng.IntN(58), 1+f.rng.IntN(127))}
}

// never returns a block whose test is false, since a square is 0, 1 or 4 modulo 8.
func (f *flow) never() *block {
	residues := []int{2, 3, 5, 6, 7}
	return &block{stmts: f.stir(), cond: fmt.Sprintf("%s*%[1]s&7 == %d", f.junk, residues[f.rng.IntN(len(residues))])}
}

// Diamonds puts branches whose arms meet again on random edges, back edges and
// earlier diamonds included: percent as many as there are branches.
func Diamonds(percent int) Pass {
	return func(f *flow) {
		for range f.share(percent) {
			fork := &block{stmts: f.stir(), cond: fmt.Sprintf("%s&%d == 0", f.junk, 16<<f.rng.IntN(12))}
			arms := []*block{{stmts: f.stir()}, {stmts: f.stir()}}[:1+f.rng.IntN(2)]
			join := f.intercept(append([]*block{fork}, arms...)...)
			fork.succs = []*block{join, join}
			for i, arm := range arms {
				fork.succs[1-i], arm.succs = arm, []*block{join}
			}
		}
	}
}

// Loops puts loops of one block on random edges, back edges included: percent
// as many as there are branches.
func Loops(percent int) Pass {
	return func(f *flow) {
		var loops []*block
		for range f.share(percent) {
			loop := f.never()
			// The loop is closed last, or a later one could land inside it.
			loop.succs = []*block{f.intercept(loop)}
			loops = append(loops, loop)
		}
		for _, loop := range loops {
			loop.succs = []*block{loop, loop.succs[0]}
		}
	}
}

// Skips puts in branches that are never taken and that jump forward over
// blocks, so that the loops among them gain entries and exits: percent as many
// as there are branches. Half go at most four blocks on, and half any distance.
//
// It goes by the order of the text, so it must come before other passes.
func Skips(percent int) Pass {
	return func(f *flow) {
		path := slices.Clone(f.blocks)
		for left := f.share(percent); left > 0; {
			at := f.rng.IntN(len(path) - 2)
			i := slices.Index(path[at].succs, path[at+1])
			if i < 0 {
				i = slices.IndexFunc(path[at].succs, func(s *block) bool {
					return !slices.Contains(path, s) // an earlier skip
				})
			}
			if i < 0 {
				continue
			}
			reach := len(path) - at - 2
			if f.chance(50) {
				reach = min(reach, 4)
			}
			skip := f.never()
			skip.succs = []*block{path[at+2+f.rng.IntN(reach)], path[at].succs[i]}
			path[at].succs[i] = skip
			f.blocks = slices.Insert(f.blocks, slices.Index(f.blocks, path[at])+1, skip)
			left--
		}
	}
}
