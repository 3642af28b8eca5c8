package extract

import (
	"errors"
	"sync"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/mark"
)

// maxSeen bounds the branches of all that is seen in one file, since each
// finding takes far more memory than its code. It is 3,000 pieces of one key.
const maxSeen = 500_000

var errCrowded = errors.New("it has marks past the limit of 500,000 branches in a file, and the rest are not listed; split it and scan the parts")

// seen collects the sightings in one file. It is safe for concurrent use.
type seen struct {
	key *mark.Key

	mu        sync.Mutex
	sightings []recognize.Sighting
	checks    int // how many numbers were checked against the key
	branches  int
}

func (s *seen) visit(function string, g *cfg.Graph, unflattened bool) {
	found, checks := recognize.Read(g, s.key)
	if len(found)+checks == 0 {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.checks += checks
	for _, f := range found {
		s.branches += len(f.Chain.Branches)
		if s.branches <= maxSeen {
			f.Function, f.Unflattened = function, unflattened
			s.sightings = append(s.sightings, f)
		}
	}
}

// finish settles overlaps, and says if the limit was passed.
func (s *seen) finish() error {
	s.sightings = recognize.Strongest(s.sightings)
	if s.branches > maxSeen {
		return errCrowded
	}
	return nil
}
