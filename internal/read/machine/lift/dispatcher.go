package lift

// This file tells which functions are worth lifting, which is slow. A dispatcher
// tests a variable against constants, and its cases load many different constants
// into that variable. Hardly any ordinary loop does both.

import (
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/machine/region"
)

const (
	// maxPasses keeps MayHaveDispatcher linear. Compiled code settles in a few.
	maxPasses = 12

	// minCompared is the fewest constants that can tell apart the states of a mark,
	// which has one for each branch and one for its header. Comparisons with n
	// constants sort numbers into at most 2n+1 classes.
	minCompared = (cfg.MinBranches + 1) / 2
)

// MayHaveDispatcher reports whether f is worth lifting. It is, if the blocks that
// are true in loops load [cfg.MinBranches] different constants that reach a test, by
// way of nothing but copies and conditional moves. Each branch that [cfg.Locate]
// needs is in a state of its own.
//
// It works backwards from the tests, as an analysis of live variables does. A place
// is needed if its value may reach one of them. Only the blocks in which something
// is needed are stepped, and they are few.
func (l *Lifter) MayHaveDispatcher(f region.Function, loops []bool) bool {
	if !l.findTests(f, loops) {
		return false
	}
	t := tracer{slots: make([]place, 0, 64-firstSlot), states: make([]int64, 0, cfg.MinBranches)}
	for range maxPasses {
		settled := true
		for i, looping := range slices.Backward(loops) {
			b := &l.surveyed[i]
			need := b.tests
			for _, s := range f.Succs(i) {
				need |= l.surveyed[s].before
			}
			if !looping || need == b.after {
				continue
			}
			b.after, b.before, settled = need, t.trace(l.survey(f, i), need), false
			if len(t.states) == cap(t.states) || len(t.slots) == cap(t.slots) {
				return true // it has the states, or is too tangled to tell
			}
		}
		if settled {
			return false
		}
	}
	return true
}

// findTests starts l.surveyed with the tests that may belong to a dispatcher, and
// reports whether there are enough for one. Such a test chooses among the blocks of
// the loops, by a jump table or by a comparison with a constant.
func (l *Lifter) findTests(f region.Function, loops []bool) bool {
	l.surveyed = append(l.surveyed[:0], make([]surveyed, len(f.Blocks)+1)...)
	compared, table := make([]int64, 0, minCompared), false
	for i, looping := range loops {
		if !looping || !forksWithin(f.Succs(i), loops) {
			continue
		}
		if f.Block(i).Kind == isa.Indirect {
			l.surveyed[i].tests, table = 1<<tableIndex, true
		} else if c := l.comparedConstant(f.Region, f.Block(i)); c.kind == isConstant {
			compared = addNew(compared, c.n)
			// Every state can reach every test of a dispatcher, so one test is enough to
			// find them. Leave out those for 0, 1 and 2, which ordinary code is full of.
			if uint64(c.n) >= minCompared-1 {
				l.surveyed[i].tests = 1<<flagsX | 1<<flagsY
			}
		}
	}
	return table || len(compared) == minCompared
}

// comparedConstant returns the constant that b's closing branch compares a variable
// with, if there is one. The instruction before the branch mostly settles that. If it
// does not, the constant may have been built in a register by those before.
func (l *Lifter) comparedConstant(r *region.Region, b *region.Block) value {
	for _, back := range []int{1, lookBack} {
		l.run(r, max(b.Tail, r.Back(b.Last, back)), b.Last, nil)
		switch x, y := l.t.operands[0], l.t.operands[1]; {
		case x.kind == isUnknown, y.kind == isUnknown:
			return unknown
		case y.kind == isConstant:
			return y
		case x.kind == isConstant:
			return x
		}
	}
	return unknown
}

// forksWithin reports whether two or more of succs are in the loops.
func forksWithin(succs []int32, loops []bool) bool {
	within := 0
	for _, s := range succs {
		if int(s) < len(loops) && loops[s] {
			within++
		}
	}
	return within > 1
}

// A surveyed is what is known of a block in a loop.
type surveyed struct {
	tests         placeSet // what it tests, if it may be part of a dispatcher
	before, after placeSet // what is needed at its start, and at its end
}

// survey returns the moves of f's block i. They are valid until the next call.
func (l *Lifter) survey(f region.Function, i int) []move {
	t := &l.t
	t.begin(nil, false)
	t.moves, t.blend = t.moves[:0], true
	for at, end := f.Block(i).Start, f.Block(i).End; at < end && len(t.moves) <= maxMoves; {
		at = l.stepAt(t, f.Region, at)
	}
	return t.moves
}

// A placeSet has a bit for each register and flag. The rest are for stack slots.
type placeSet uint64

const allRegisters placeSet = 1<<registers - 1

// A tracer follows needed values backwards.
type tracer struct {
	slots  []place // those that have been needed, in the order of their bits
	states []int64 // the constants that are loaded into needed places
}

// setOf returns the set that has p, which is empty for a slot that was never needed.
func (t *tracer) setOf(p place) placeSet {
	if p < firstSlot {
		return 1 << p
	}
	if i := slices.Index(t.slots, p); i >= 0 {
		return 1 << (int(firstSlot) + i)
	}
	return 0
}

// trace returns what is needed before the moves, given what is needed after.
func (t *tracer) trace(moves []move, need placeSet) placeSet {
	needed := false
	for _, m := range slices.Backward(moves) {
		if m.dst == everyRegister {
			need &^= allRegisters
			continue
		}
		if m.dst != alternative { // which is needed if the move after it is
			dst := t.setOf(m.dst)
			needed, need = need&dst != 0, need&^dst
		}
		switch {
		case !needed:
		case m.src.kind == isHeld:
			if m.src.at >= firstSlot {
				t.slots = addNew(t.slots, m.src.at)
			}
			need |= t.setOf(m.src.at)
		case m.src.kind == isConstant && m.dst != flagsX && m.dst != flagsY:
			t.states = addNew(t.states, m.src.n)
		}
	}
	return need
}

// addNew appends n to list, unless it is there already or list is full.
func addNew[T comparable](list []T, n T) []T {
	if len(list) == cap(list) || slices.Contains(list, n) {
		return list
	}
	return append(list, n)
}
