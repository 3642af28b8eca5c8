package lift

import "github.com/gowm/gowm/internal/read/machine/region"

// A tracker follows the instructions of one block and lists their moves. It
// folds the constants that the block itself loads, since a [cfg.Flow] can only
// copy and add, and a compiler may build one constant in four steps.
type tracker struct {
	region *region.Region
	moves  []move

	constants
	computed uint32 // the registers that hold no constant, whatever led here

	narrow   bool      // the flags come from a 32-bit comparison
	spoiled  bool      // the flags come from no comparison at all
	operands [2]value  // of the last comparison, as they were then
	epoch    int       // how often the flags have changed
	branch   condition // under which the block's closing branch is taken
	table    uint64    // the address of the table that tableIndex is for
	assumed  choice    // how a conditional move went, in this copy of the block
	blend    bool      // conditional moves are listed with both their sources
	open     choice    // a conditional move that assumed does not settle
}

type move struct {
	dst place
	src value
}

// A choice is the condition of a conditional move. With an epoch, equal
// conditions are equal in truth too.
type choice struct {
	made  bool
	epoch int
	cond  condition // never negated
	holds bool
}

// A stepper applies one instruction, found at addr, to a tracker. What it does
// not model it must treat as writing unknown values. Calls are not its concern.
type stepper func(t *tracker, inst []byte, addr uint64)

// begin forgets all but the moves, for a new block. In may be nil.
func (t *tracker) begin(in *constants, narrow bool) {
	t.known, t.computed, t.narrow, t.table, t.blend, t.spoiled = 0, 0, narrow, 0, false, false
	t.branch, t.assumed.made, t.open.made = condition{}, false, false
	t.operands = [2]value{held(flagsX), held(flagsY)}
	if in != nil {
		t.constants = *in
	}
}

func (t *tracker) get(p place) value {
	if 0 <= p && p < registers {
		if t.known>>p&1 != 0 {
			return constant(t.consts[p])
		}
		if t.computed>>p&1 != 0 {
			return unknown
		}
	}
	return held(p)
}

func (t *tracker) set(p place, v value) {
	if p == nowhere {
		return
	}
	if p < registers {
		bit := uint32(1) << p
		if v.kind == isUnknown && t.computed&bit != 0 {
			return
		}
		t.known, t.computed = t.known&^bit, t.computed&^bit
		switch v.kind {
		case isConstant:
			t.known, t.consts[p] = t.known|bit, v.n
		case isUnknown:
			t.computed |= bit
		}
	}
	t.moves = append(t.moves, move{p, v})
}

func (t *tracker) forget(places ...place) {
	for _, p := range places {
		t.set(p, unknown)
	}
}

// call applies a call, across which Go keeps no register.
func (t *tracker) call() {
	t.known, t.computed = 0, uint32(allRegisters)
	t.moves = append(t.moves, move{dst: everyRegister})
	t.spoilFlags()
}

func (t *tracker) compare(x, y value, narrow bool) {
	t.epoch++
	t.narrow, t.spoiled, t.operands = narrow, false, [2]value{x, y}
	t.set(flagsX, x)
	t.set(flagsY, y)
}

// compareSum sets the flags from x+y, as a comparison with a negative constant does.
func (t *tracker) compareSum(x, y value, narrow bool) {
	if x.kind == isConstant {
		x, y = y, x
	}
	t.compare(x, apply(opSub, constant(0), y), narrow)
}

func (t *tracker) spoilFlags() {
	t.epoch++
	if !t.spoiled {
		t.spoiled, t.operands[0] = true, unknown
		t.set(flagsX, unknown)
	}
}

func (t *tracker) flags(test flagTest) condition {
	c := condition{test.rel, held(flagsX), held(flagsY), t.narrow, test.negated}
	if test.swapped {
		c.x, c.y = c.y, c.x
	}
	return c
}

// choose applies dst = c ? a : b. If the outcome matters and is not assumed,
// it leaves the choice open and dst unknown; the caller may then step again
// from before the instruction, once for each outcome.
func (t *tracker) choose(dst place, c condition, a, b value) {
	if c.negated {
		a, b, c.negated = b, a, false
	}
	switch {
	case t.blend && dst != nowhere:
		t.moves = append(t.moves, move{alternative, a}, move{dst, b})
		if dst < registers {
			t.known, t.computed = t.known&^(1<<dst), t.computed&^(1<<dst)
		}
		return
	case t.assumed.made && t.assumed.epoch == t.epoch && t.assumed.cond == c:
		if !t.assumed.holds {
			a = b
		}
		t.set(dst, a)
		return
	case a.kind != isUnknown || b.kind != isUnknown:
		t.open = choice{made: true, epoch: t.epoch, cond: c}
	}
	t.set(dst, unknown)
}

// literal returns the 32-bit word at addr, if that is in the code.
func (t *tracker) literal(addr uint64) value {
	code, at := t.region.Code, addr-t.region.Addr
	if at > uint64(len(code)) || len(code[at:]) < 4 {
		return unknown
	}
	return constant(int64(le.Uint32(code[at:])))
}

// loadEntry notes a load of word number index from the table at base.
func (t *tracker) loadEntry(base, index value) {
	t.table = 0
	if base.kind == isConstant {
		t.table = uint64(base.n)
		t.set(tableIndex, index)
	}
}
