package wasm

import (
	"maps"

	"github.com/gowm/gowm/cfg"
)

// A tracked is the locals whose constants are followed, each with its number in
// a [cfg.Flow]. Following all would decide tests that no dispatcher made, such
// as the first one of every counted loop.
type tracked map[int64]int32

func (t tracked) add(local int64) {
	if _, ok := t[local]; !ok {
		t[local] = int32(len(t))
	}
}

func (t tracked) operand(x term) cfg.Operand {
	if x.kind == constant {
		return cfg.Const(x.n)
	}
	if v, ok := t[x.n]; ok && x.kind == local {
		return cfg.Var(v, 0)
	}
	return cfg.Operand{}
}

// stateLocals returns the locals that are set to constants and index a br_table,
// and those that are often set to constants and often compared with them. The
// first is how a compiler writes goto, and the second how an obfuscator flattens.
func (f *function) stateLocals() (indexes, compared []int64) {
	assigned := make(map[int64]int)
	for _, m := range f.moves {
		if m.to.kind == constant {
			assigned[int64(m.local)]++
		}
	}
	// The state may be compared as a copy, made to cut it to its width.
	reaching := maps.Clone(assigned)
	for _, m := range f.moves {
		if m.to.kind == local {
			reaching[int64(m.local)] = max(reaching[int64(m.local)], assigned[m.to.n])
		}
	}
	tested := make(map[int64]int)
	for _, b := range f.blocks {
		x, y := b.condition.x, b.condition.y
		if x.kind == constant {
			x, y = y, x
		}
		switch {
		case x.kind != local:
		case b.condition.relation == cfg.Index && assigned[x.n] > 0:
			indexes = append(indexes, x.n)
		case y.kind == constant && y.n != 0 && reaching[x.n] >= cfg.MinBranches:
			tested[x.n]++
			if tested[x.n] == cfg.MinBranches {
				compared = append(compared, x.n)
			}
		}
	}
	return indexes, compared
}

// hoistedLocals returns the locals that are ever set to a hoisted constant.
func (f *function) hoistedLocals() map[term]bool {
	locals := make(map[term]bool)
	for _, m := range f.moves {
		if m.hoisted {
			locals[m.target()] = true
		}
	}
	return locals
}

// addHoisted tracks both sides of each comparison of a local with a hoisted constant.
func (f *function) addHoisted(t tracked) {
	hoisted := f.hoistedLocals()
	for _, b := range f.blocks {
		x, y := b.condition.x, b.condition.y
		if x.kind == local && y.kind == local && (hoisted[x] || hoisted[y]) {
			t.add(x.n)
			t.add(y.n)
		}
	}
}

// addSources tracks the locals that are copied into tracked ones, as a register
// allocator may do with the state on its way to the dispatcher.
func (f *function) addSources(t tracked) {
	var sources []int64
	for _, m := range f.moves {
		if _, ok := t[int64(m.local)]; ok && m.to.kind == local {
			sources = append(sources, m.to.n)
		}
	}
	for _, local := range sources {
		t.add(local)
	}
}

// successors appends those of block i to succs.
func (f *function) successors(succs []int32, i int) []int32 {
	var from int32
	if i > 0 {
		from = f.blocks[i-1].targets
	}
	for _, l := range f.targets[from:f.blocks[i].targets] {
		succs = append(succs, f.bound[l])
	}
	return succs
}

// graph returns the blocks as they stand.
func (f *function) graph() *cfg.Graph {
	g := new(cfg.Graph)
	var succs []int32
	for i, b := range f.blocks {
		succs = f.successors(succs[:0], i)
		g.Add(uint64(b.offset), succs...)
	}
	return g
}

// resolve returns the blocks without the dispatchers on the tracked locals.
// Comparisons are decided only if compare is set.
func (f *function) resolve(t tracked, compare bool) (*cfg.Graph, error) {
	// A Flow cannot mask a copy, so the tests of such a copy are narrowed instead.
	masked := make(map[term]bool)
	for _, m := range f.moves {
		if _, ok := t[m.to.n]; ok && m.masked && m.to.kind == local {
			masked[m.target()] = true
		}
	}

	hoisted := f.hoistedLocals()

	var flow cfg.Flow
	if compare && len(hoisted) > 0 {
		// A Go function begins with a br_table on its first parameter, by which it can
		// resume anywhere. No constant would be known in a loop that is entered so.
		// Start it as a call does, with zero.
		if v, ok := t[resumePoint]; ok {
			flow.Move(v, cfg.Const(0))
		}
	}
	var succs []int32
	var from int32
	for i, b := range f.blocks {
		for _, m := range f.moves[from:b.moves] {
			if v, ok := t[int64(m.local)]; ok {
				flow.Move(v, t.operand(m.to))
			}
		}
		from = b.moves
		succs = f.successors(succs[:0], i)

		var test cfg.Test
		if c := b.condition; c.relation == cfg.Index || compare && c.relation != 0 {
			if masked[c.x] || masked[c.y] {
				// One local may hold a masked copy here and a signed one there. The other
				// side of the comparison tells which.
				signed := c.narrow || hoisted[c.x] || hoisted[c.y]
				if c.relation == cfg.Less && !signed {
					c.relation = cfg.LessUnsigned
				}
				c.narrow = true
			}
			test = cfg.Test{Rel: c.relation, X: t.operand(c.x), Y: t.operand(c.y), Narrow: c.narrow}
			if c.not {
				succs[0], succs[1] = succs[1], succs[0]
			}
		}
		flow.Add(uint64(b.offset), test, succs...)
	}
	return flow.Resolve()
}
