package lift

import (
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/machine/region"
)

// maxPasses keeps MayHaveDispatcher linear. Compiled code settles in three
// or four.
const maxPasses = 12

// A placeSet has a bit for each register and flag. Stack slots share the rest.
type placeSet uint64

const allRegisters placeSet = 1<<registers - 1

func setOf(p place) placeSet {
	if p >= firstSlot {
		p = firstSlot + (p-firstSlot)/4%(64-firstSlot)
	}
	return 1 << p
}

func (v value) reads() placeSet {
	if v.kind != isHeld {
		return 0
	}
	return setOf(v.at)
}

// A surveyed is a block in a loop, and its moves in the tracker's list.
type surveyed struct {
	block, from, to int32
	tests           placeSet
}

// MayHaveDispatcher reports whether f is worth lifting. It is, if the blocks
// that are marked in loops load [cfg.MinBranches] different constants that reach
// a test, by way of nothing but copies and conditional moves. Each branch that
// [cfg.Locate] needs is in a state of its own, whereas ordinary loops test
// little but a 0, 1 or -1.
func (l *Lifter) MayHaveDispatcher(f region.Function, loops []bool) bool {
	l.survey(f, loops)
	// What a block needs is the places whose value on entry may reach a test.
	needs := append(l.needs[:0], make([]placeSet, len(f.Blocks)+1)...)
	l.needs = needs
	states := make([]int64, 0, cfg.MinBranches)
	for range maxPasses {
		settled := true
		for _, b := range slices.Backward(l.surveyed) {
			need := b.tests
			for _, s := range f.Succs(int(b.block)) {
				need |= needs[s]
			}
			need, states = trace(l.t.moves[b.from:b.to], need, states)
			if len(states) == cap(states) {
				return true
			}
			settled = settled && need&^needs[b.block] == 0
			needs[b.block] |= need
		}
		if settled {
			return false
		}
	}
	return true
}

func (l *Lifter) survey(f region.Function, loops []bool) {
	t := &l.t
	t.moves, l.surveyed = t.moves[:0], l.surveyed[:0]
	for i, looping := range loops {
		b := f.Block(i)
		if !looping || len(t.moves) > maxMoves {
			continue
		}
		s := surveyed{block: int32(i), from: int32(len(t.moves))}
		t.begin(nil, false)
		t.blend = true
		for at := b.Start; at < b.End && len(t.moves) <= maxMoves; {
			at = l.stepAt(t, f.Region, at)
		}
		if b.Kind == isa.Indirect {
			s.tests = setOf(tableIndex)
		} else if t.branch.rel != 0 {
			s.tests = t.branch.x.reads() | t.branch.y.reads()
		}
		s.to = int32(len(t.moves))
		l.surveyed = append(l.surveyed, s)
	}
}

// trace returns what is needed before the moves, given what is needed after.
// It adds the constants that they put in needed places to states, while there
// is room.
func trace(moves []move, need placeSet, states []int64) (placeSet, []int64) {
	needed := false
	for i := len(moves) - 1; i >= 0; i-- {
		m := &moves[i]
		if m.dst == everyRegister {
			need &^= allRegisters
			continue
		}
		if m.dst != alternative {
			needed = need&setOf(m.dst) != 0
			if m.dst < firstSlot { // a slot's bit may stand for another too
				need &^= setOf(m.dst)
			}
		}
		if !needed {
			continue
		}
		need |= m.src.reads()
		operand := m.dst == flagsX || m.dst == flagsY
		if m.src.kind == isConstant && !operand && len(states) < cap(states) && !slices.Contains(states, m.src.n) {
			states = append(states, m.src.n)
		}
	}
	return need, states
}
