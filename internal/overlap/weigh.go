package overlap

import (
	"go/token"
	"slices"

	"github.com/gowm/gowm/internal/shape"
)

const (
	// runCost is taken off the weight of each run. Any two long functions have
	// some short runs in common.
	runCost = 8

	// conflictCost is taken off for each name that stands for a second name in the
	// other function. A renaming has few such, and a likeness by chance has many.
	conflictCost = 6

	// reach is how far back, in tokens, the last use of a name is noticed.
	reach = 40

	// plainRun is the length from which a run is shared even if it adds no weight,
	// as the second half of a table does not.
	plainRun = 30
)

// An Overlap is the code that two functions share.
type Overlap struct {
	Runs   []Run // in order
	Tokens int   // in the runs
	Same   int   // those of them that are spelt alike in both functions

	// Weight is about four fifths of Tokens for ordinary code that was copied. It is
	// far less for tables, for rows of like statements, and for a likeness by chance.
	Weight int
}

// Find returns the overlap of two functions, or none if its weight is less than least.
func Find(a, b *Code, least int) (Overlap, bool) {
	runs := Align(a, b)
	most := 0
	for _, run := range runs {
		most += run.Len - runCost
	}
	if most < least { // which is common, and saves weighing
		return Overlap{}, false
	}
	o := new(Scale).Weigh(a, b, runs)
	return o, o.Weight >= least
}

// A Scale weighs runs, and remembers them, so that nothing counts twice. Its zero
// value has weighed nothing.
type Scale struct {
	sequences map[uint64]bool

	// The functions that are being weighed, and which of their names stand for which.
	a, b     *Code
	lastUse  map[namePair]int // as a token of a
	inA, inB map[name]bool    // the names that are in some pair
}

// Weigh returns the overlap that runs make, without the short ones that add nothing.
//
// A run weighs one for each sequence of four tokens that is new to the scale, less its
// costs. In a sequence, a name counts as the distance back to its last use, which no
// renaming changes. A literal counts as its value, if both functions have the same.
func (s *Scale) Weigh(a, b *Code, runs []Run) Overlap {
	if s.sequences == nil {
		s.sequences = make(map[uint64]bool, min(a.Len(), b.Len()))
	}
	s.a = a
	s.b = b
	s.lastUse = map[namePair]int{}
	s.inA = map[name]bool{}
	s.inB = map[name]bool{}

	var o Overlap
	for _, run := range slices.SortedFunc(slices.Values(runs), longestFirst) {
		weight, conflicts := s.weigh(run)
		if weight <= 0 && (run.Len < plainRun || conflicts > 0) {
			continue
		}
		o.Runs = append(o.Runs, run)
		o.Tokens += run.Len
		o.Weight += max(weight, 0)
		for i := range run.Len {
			if a.words[run.A+i] == b.words[run.B+i] {
				o.Same++
			}
		}
	}
	slices.SortFunc(o.Runs, func(r, s Run) int { return r.A - s.A })
	return o
}

// A name is an identifier in one function. A field may be spelt like a variable
// and be renamed differently, so the two are kept apart.
type name uint32

const isField name = 1 << 16

// A namePair is the names at the same place of a run, in a and in b.
type namePair struct{ a, b name }

// weigh returns the weight of one run, and how many conflicts lowered it.
func (s *Scale) weigh(run Run) (weight, conflicts int) {
	known := len(s.sequences)
	sequence := uint64(0) // the last four tokens, in 16 bits each
	for n := range run.Len {
		i := run.A + n
		j := run.B + n
		symbol := uint16(s.a.kinds[i])
		switch {
		case shape.Kind(s.a.kinds[i]) == shape.Name:
			distance, conflict := s.pair(i, j)
			symbol |= uint16(distance) << 8
			if conflict {
				conflicts++
			}
		case s.a.words[i] == s.b.words[j]:
			symbol ^= s.a.words[i]
		}
		sequence = sequence<<16 | uint64(symbol)
		if n >= 3 {
			s.sequences[sequence] = true
		}
	}
	return len(s.sequences) - known - runCost - conflicts*conflictCost, conflicts
}

// pair notes that the name at token i of a stands for that at token j of b. It returns
// the distance back to the last use of that pair, or 0 if there is none within reach.
// It reports a conflict if the pair is new, and one of its names is not.
func (s *Scale) pair(i, j int) (distance int, conflict bool) {
	p := namePair{s.a.name(i), s.b.name(j)}
	last, known := s.lastUse[p]
	s.lastUse[p] = i
	if known {
		if last < i && i-last <= reach {
			return i - last, false
		}
		return 0, false
	}
	// A variable that is declared again is another variable.
	conflict = (s.inA[p.a] || s.inB[p.b]) && !s.a.declares(i)
	s.inA[p.a] = true
	s.inB[p.b] = true
	return 0, conflict
}

// is reports whether there is a token i, and it is of the given kind.
func (c *Code) is(i int, kind token.Token) bool {
	return 0 <= i && i < c.Len() && c.kinds[i] == byte(kind)
}

// name returns the name at token i. It is a field's in "x.f" and in "{f: x}".
func (c *Code) name(i int) name {
	isKey := c.is(i+1, token.COLON) && (c.is(i-1, token.LBRACE) || c.is(i-1, token.COMMA))
	if isKey || c.is(i-1, token.PERIOD) {
		return name(c.words[i]) | isField
	}
	return name(c.words[i])
}

// declares reports whether the name at token i follows "var", or is one of the last
// few names before ":=".
func (c *Code) declares(i int) bool {
	if c.is(i-1, token.VAR) {
		return true
	}
	const most = 4
	for n := 1; n < most && c.is(i+1, token.COMMA) && c.is(i+2, token.IDENT); n++ {
		i += 2
	}
	return c.is(i+1, token.DEFINE)
}
