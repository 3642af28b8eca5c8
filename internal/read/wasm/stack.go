package wasm

import "github.com/gowm/gowm/cfg"

// A term is a constant or a local. The zero term is unknown.
type term struct {
	kind termKind
	n    int64 // the constant, or the local's index
}

type termKind uint8

const (
	constant termKind = iota + 1
	local
)

// A value is what is known of an operand: nothing, that it is the term x, or
// that it is the truth of a relation between x and y.
type value struct {
	x, y     term
	relation cfg.Relation
	not      bool // the relation's truth is reversed
	narrow   bool // only the low 32 bits of the terms count
	unsigned bool // and the bits above are zeros
}

func (v value) asTerm() term {
	if v.relation != 0 {
		return term{}
	}
	return v.x
}

// isExtendedConstant reports whether v is a constant whose sign was extended from 32 bits.
func (v value) isExtendedConstant() bool {
	return v.asTerm().kind == constant && v.narrow && !v.unsigned
}

func (v value) asIndex() value { return value{x: v.asTerm(), relation: cfg.Index, narrow: true} }

// asCondition returns the relation that v is not zero.
func (v value) asCondition() value {
	if v.relation != 0 {
		return v
	}
	return value{x: v.x, y: term{constant, 0}, relation: cfg.Equal, not: true, narrow: v.narrow}
}

func (v value) negated() value {
	v.not = !v.not
	return v
}

// A stack is the top of the operand stack. It follows the few instructions that
// a dispatcher is made of and forgets everything at any other, so it needs to
// know no signatures.
type stack struct {
	values [4]value
	n      int
}

func (s *stack) clear() { s.n = 0 }

func (s *stack) push(v value) {
	if s.n == len(s.values) {
		s.n = copy(s.values[:], s.values[1:])
	}
	s.values[s.n] = v
	s.n++
}

func (s *stack) pop() value {
	if s.n == 0 {
		return value{}
	}
	s.n--
	return s.values[s.n]
}

func (s *stack) step(in *instruction) {
	switch op := in.op; {
	case op == opNop:
	case op == opI32Const || op == opI64Const:
		s.push(value{x: term{constant, in.arg}})
	case op == opLocalTee:
		s.clear() // what is below may name the local's old value
		fallthrough
	case op == opLocalGet:
		s.push(value{x: term{local, in.arg}})
	case op == opI32Eqz || op == opI64Eqz:
		s.push(s.pop().asCondition().negated())
	case opI32Eq <= op && op < opI64Eqz:
		s.compare(op-opI32Eq, true)
	case opI64Eq <= op && op < opI64Eq+opcode(len(comparisons)):
		s.compare(op-opI64Eq, false)
	case op == opI32WrapI64 || op == opI64ExtendI32S || op == opI64Extend32S || op == opI64ExtendI32U:
		s.truncate(op == opI64ExtendI32U)
	case op == opI64And && s.pop().asTerm() == term{constant, 1<<32 - 1}:
		s.truncate(true)
	default:
		s.clear()
	}
}

func (s *stack) truncate(unsigned bool) {
	v := s.pop()
	if v.relation == 0 {
		v.narrow, v.unsigned = true, unsigned
	}
	s.push(v)
}

// comparisons is in the order of the opcodes: eq, ne, lt, gt, le and ge, the
// last four each signed and then unsigned.
var comparisons = [...]struct {
	relation  cfg.Relation
	swap, not bool
}{
	{cfg.Equal, false, false}, {cfg.Equal, false, true},
	{cfg.Less, false, false}, {cfg.LessUnsigned, false, false},
	{cfg.Less, true, false}, {cfg.LessUnsigned, true, false},
	{cfg.Less, true, true}, {cfg.LessUnsigned, true, true},
	{cfg.Less, false, true}, {cfg.LessUnsigned, false, true},
}

func (s *stack) compare(which opcode, narrow bool) {
	c, y, x := comparisons[which], s.pop(), s.pop()
	if c.swap {
		x, y = y, x
	}
	if c.relation == cfg.Less && (x.unsigned || y.unsigned) {
		c.relation = cfg.LessUnsigned
	}
	s.push(value{x: x.asTerm(), y: y.asTerm(), relation: c.relation, not: c.not, narrow: narrow || x.narrow || y.narrow})
}
