package cfg

import "slices"

// maxFacts is how many constants are remembered across an undecided test. The
// state of a dispatcher is among the last that were set. Go's WebAssembly can
// have constants in its sixteen other locals besides.
const maxFacts = 20

// A state is the variables whose values are known during one walk.
type state struct {
	values []value
	set    []int32 // the variables given a value, in order, with repeats
}

type value struct {
	n     int64
	known bool

	// sums counts the additions that made the value. A jump table needs one or two.
	// After more the value is unknown, or a loop's counter would be followed for ever.
	sums uint8
}

const maxSums = 2

type fact struct {
	v     int32
	value value
}

func newState(vars int32) state { return state{values: make([]value, vars)} }

func (s *state) eval(o Operand) value {
	switch o.kind {
	case constant:
		return value{n: o.offset, known: true}
	case variable:
		if v := s.values[o.v]; o.offset == 0 {
			return v
		} else if v.known && v.sums < maxSums {
			return value{v.n + o.offset, true, v.sums + 1}
		}
	}
	return value{}
}

func (s *state) move(m move) {
	s.values[m.dst] = s.eval(m.src)
	if s.values[m.dst].known {
		s.set = append(s.set, m.dst)
	}
}

// decide returns the index of the successor that t picks, if it can tell.
func (s *state) decide(t Test, succs int) (int, bool) {
	x, y := s.eval(t.X), s.eval(t.Y)
	if t.Rel == 0 || succs == 0 || !x.known || t.Rel != Index && !y.known {
		return 0, false
	}
	if t.Narrow {
		// Extending the sign keeps the order of unsigned values too.
		x.n, y.n = int64(int32(x.n)), int64(int32(y.n))
	}
	switch {
	case t.Rel == Index:
		return int(min(uint64(x.n), uint64(succs-1))), true
	case t.Rel == Equal && x.n == y.n,
		t.Rel == Less && x.n < y.n,
		t.Rel == LessUnsigned && uint64(x.n) < uint64(y.n):
		return 0, true
	}
	return 1, true
}

// save returns the latest facts, oldest first.
func (s *state) save() (facts []fact) {
	for _, v := range slices.Backward(s.set) {
		f := fact{v, s.values[v]}
		if f.value.known && !slices.Contains(facts, f) {
			facts = append(facts, f)
			if len(facts) == maxFacts {
				break
			}
		}
	}
	slices.Reverse(facts)
	return facts
}

// load forgets everything but facts.
func (s *state) load(facts []fact) {
	for _, v := range s.set {
		s.values[v] = value{}
	}
	s.set = s.set[:0]
	for _, f := range facts {
		s.values[f.v] = f.value
		s.set = append(s.set, f.v)
	}
}
