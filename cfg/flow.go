package cfg

// A Flow is a graph together with what its blocks do to integer constants:
// enough to follow a state variable through a dispatcher, and no more.
//
// A reader calls [Flow.Move] for each assignment in a block, in order, and
// then closes the block with [Flow.Add]. A conditional move is written as a
// branch around a block that moves. A comparison that sets flags is written as
// two moves into variables that stand for the flags.
//
// The zero Flow is empty and ready to use.
type Flow struct {
	graph Graph
	moves []move
	end   []int32 // the moves of block b are moves[end[b-1]:end[b]]
	tests []Test
	vars  int32
}

type move struct {
	dst int32
	src Operand
}

// An Operand is a constant, a variable plus a constant, or unknown.
// The zero Operand is unknown.
type Operand struct {
	kind   operandKind
	v      int32
	offset int64
}

type operandKind uint8

const (
	unknown operandKind = iota
	constant
	variable
)

// Const returns the operand c.
func Const(c int64) Operand { return Operand{kind: constant, offset: c} }

// Var returns the operand that is variable v plus offset. The reader numbers
// its variables densely from 0.
func Var(v int32, offset int64) Operand { return Operand{variable, v, offset} }

// A Test tells which successor a block takes. The zero Test cannot be decided.
type Test struct {
	Rel    Relation
	X, Y   Operand
	Narrow bool // only the low 32 bits of X and Y count
}

// A Relation compares two operands. Where it holds, a block takes its first
// successor, and otherwise its second. The other comparisons are these with
// the operands or the successors exchanged.
type Relation uint8

const (
	Equal        Relation = iota + 1 // X == Y
	Less                             // X < Y, signed
	LessUnsigned                     // X < Y, unsigned
	Index                            // successor number X, or the last when there is no such
)

// Move records that the open block assigns src to variable dst.
func (f *Flow) Move(dst int32, src Operand) {
	f.vars = max(f.vars, dst+1, src.v+1)
	f.moves = append(f.moves, move{dst, src})
}

// Add closes the open block, as [Graph.Add] does. The test is made after the
// block's moves.
func (f *Flow) Add(pos uint64, t Test, succs ...int32) {
	f.vars = max(f.vars, t.X.v+1, t.Y.v+1)
	f.graph.Add(pos, succs...)
	f.end = append(f.end, int32(len(f.moves)))
	f.tests = append(f.tests, t)
}

// Len returns the number of blocks.
func (f *Flow) Len() int { return f.graph.Len() }

func (f *Flow) movesOf(b int32) []move {
	if b == 0 {
		return f.moves[:f.end[0]]
	}
	return f.moves[f.end[b-1]:f.end[b]]
}
