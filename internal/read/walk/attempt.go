package walk

import (
	"cmp"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// An attempt is what came of trying to read from a signature on.
type attempt struct {
	real bool  // the signature was not there by chance
	size int64 // the bytes that were read as a member, and need no search
	work int64 // the bytes that it read or made, and that size does not account for
}

// An attempt may read far and then fail, so a file full of signatures could
// take quadratic time. Each format is therefore allowed only so much work that
// does not move the search forward. The costs are in bytes that take as long.
const (
	falseStartCost = 16 << 10
	zlibProbeCost  = 64
	textProbeCost  = 512
	freeWaste      = 64 << 20
)

// mayTry reports whether f has any of its allowance left. That grows as the
// search goes on, so that what follows a run of false signatures is still found.
func (s *search) mayTry(f *magic.Format, at int64) bool {
	if s.waste[f] <= freeWaste+s.c.size+at {
		return true
	}
	if f.Role != magic.Media { // a picture that is not tried only fails to be excused
		s.unread = cmp.Or(s.unread, error(errFalseStarts))
	}
	return false
}

func (s *search) charge(f *magic.Format, work int64) {
	if s.waste == nil {
		s.waste = map[*magic.Format]int64{}
	}
	s.waste[f] += work
	s.spend(work) // run sees if this ends the input
}
