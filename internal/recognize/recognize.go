// Package recognize finds the marks and pieces in control-flow graphs, and judges
// how far each can be trusted. Every kind of input comes here.
//
// A reader of source or of a binary hands each function's graph to a [Collector]:
//
//	graph ─► chains ─► readings ─► sightings
//	    cfg.Locate  scheme.Read
//
// A piece has passed its key's check, and needs no more. A plain number has no
// check, so doubt.go decides whether it is a mark or only a candidate. Chains
// may overlap, and overlap.go keeps the best reading of each stretch of code.
package recognize

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/mark"
)

// maxBranches bounds the branches of all the sightings in one file, since each
// finding takes far more memory than its code. It is enough for 3,000 pieces.
const maxBranches = 500_000

var errCrowded = errors.New("it has marks past the limit of 500,000 branches in a file, and the rest are not listed; split it and scan the parts")

// A Sighting is one loop that reads as a plain mark or as a piece. It has at
// least one number.
type Sighting struct {
	scheme.Reading
	Chain cfg.Chain

	// Doubt is empty for a plain mark and for a piece under one of the keys. For
	// anything else, it says why that cannot be relied on.
	Doubt string

	Function    string // if the reader knows its name
	Unflattened bool   // the reader resolved a dispatcher first
}

// Nodes returns the label of the branch at each position, by the first number.
func (s Sighting) Nodes() map[uint64]int {
	labels := map[uint64]int{}
	for label, i := range s.Numbers[0].Nodes {
		if i >= 0 {
			labels[s.Chain.Branches[i].Pos] = label
		}
	}
	return labels
}

// Pos returns the position of the first branch.
func (s Sighting) Pos() uint64 { return s.Chain.Branches[0].Pos }

// Brief returns s with a small part of its memory. It has only its first branch, and so no Nodes.
func (s Sighting) Brief() Sighting {
	s.Chain.Branches = slices.Clone(s.Chain.Branches[:1])
	s.Numbers = slices.Clone(s.Numbers)
	for i := range s.Numbers {
		s.Numbers[i].Nodes = nil
	}
	return s
}

// A Collector gathers the sightings in one file. Its zero value finds plain marks.
type Collector struct {
	Keys []*mark.Key

	mu        sync.Mutex
	sightings []Sighting
	checks    int
	branches  int
	blank     atomic.Bool
}

// Visit reads one graph of a function. It is safe for concurrent use.
func (c *Collector) Visit(function string, g *cfg.Graph, unflattened bool) {
	var found []Sighting
	checks := 0
	for _, chain := range cfg.Locate(g) {
		r, n := scheme.Read(Jumps(chain), c.Keys)
		checks += n
		// A generated switch can have as many continues, but not with nothing between.
		if r.Kind == scheme.Blank && chain.Tight {
			c.blank.Store(true)
		}
		if len(r.Numbers) > 0 {
			found = append(found, Sighting{r, chain, doubt(chain, r), function, unflattened})
		}
	}
	if len(found)+checks == 0 {
		return
	}
	found = strongest(found)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.checks += checks
	for _, s := range found {
		c.branches += len(s.Chain.Branches)
		if c.branches <= maxBranches {
			c.sightings = append(c.sightings, s)
		}
	}
}

// Finish returns the sightings by position, once all visits are over. With an
// error, they are only some of those in the file.
func (c *Collector) Finish() ([]Sighting, error) {
	if c.branches > maxBranches {
		return strongest(c.sightings), errCrowded
	}
	return strongest(c.sightings), nil
}

// Checks returns how often the visits checked a number against a key.
func (c *Collector) Checks() int { return c.checks }

// SawBlank reports whether the file has a blank, as an unstamped master does.
func (c *Collector) SawBlank() bool { return c.blank.Load() }

// Jumps returns a chain's branches as the codec takes them.
func Jumps(c cfg.Chain) []codec.Jump {
	jumps := make([]codec.Jump, len(c.Branches))
	for i, b := range c.Branches {
		jumps[i] = codec.Jump{From: b.From, To: b.To}
	}
	return jumps
}
