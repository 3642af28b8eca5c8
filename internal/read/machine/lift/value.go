package lift

import "github.com/gowm/gowm/cfg"

// A place holds an integer. Places from 0 up are the machine's registers.
type place int32

const (
	nowhere place = -1 // memory that is not followed, or a register that ignores writes

	// Only moves have these as their destinations.
	everyRegister place = -2
	alternative   place = -3 // that of the next move, which takes either source

	registers place = 32
)

const (
	flagsX place = registers + iota // the operands of the last comparison
	flagsY
	tableIndex // of the last load from a table
	firstSlot
)

// slot returns the place at an offset from the stack pointer, which Go does
// not move between a function's prologue and its epilogue.
func slot(offset int64) place {
	if offset < 0 || offset >= 1<<30 {
		return nowhere
	}
	return firstSlot + place(offset)
}

// A value is a constant, what a place holds now plus a constant, or unknown.
// The zero value is unknown.
type value struct {
	kind valueKind
	at   place
	n    int64
}

type valueKind uint8

const (
	isUnknown valueKind = iota
	isConstant
	isHeld
)

var unknown value

func constant(n int64) value { return value{kind: isConstant, n: n} }

func held(p place) value {
	if p == nowhere {
		return unknown
	}
	return value{kind: isHeld, at: p}
}

// low32 returns v as a 32-bit instruction leaves it in a register. Only a
// constant is cut: whatever reads the rest compares 32 bits of it.
func (v value) low32(narrow bool) value {
	if narrow && v.kind == isConstant {
		v.n = int64(uint32(v.n))
	}
	return v
}

type operator uint8

const (
	opOther operator = iota
	opAdd
	opSub
	opAnd
	opOr
	opXor
	opShiftLeft
)

// apply returns x op y, as far as a value can express it.
func apply(op operator, x, y value) value {
	if (op == opAdd || op == opOr) && x.kind == isConstant {
		x, y = y, x
	}
	switch {
	case x.kind == isUnknown || y.kind != isConstant || op == opOther:
		return unknown
	case op == opAdd:
		x.n += y.n
	case op == opSub:
		x.n -= y.n
	case y.n == 0 && op != opAnd:
	case x.kind != isConstant:
		return unknown
	case op == opAnd:
		x.n &= y.n
	case op == opOr:
		x.n |= y.n
	case op == opXor:
		x.n ^= y.n
	case op == opShiftLeft:
		x.n <<= y.n & 63
	}
	return x
}

// A condition is a relation between two values, or its negation. With no
// relation it cannot be decided.
type condition struct {
	rel     cfg.Relation
	x, y    value
	narrow  bool
	negated bool
}

// A flagTest is a condition code, as a relation between the operands of the
// last comparison.
type flagTest struct {
	rel     cfg.Relation
	swapped bool
	negated bool
}
