package recognize

import (
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/scheme"
)

const (
	// minRepairedWidth is the fewest bits at which a reading that is not clean is
	// still a mark. It comes from the chance matches that "make chance" counts; see
	// docs/resilience.md.
	minRepairedWidth = 8

	// minPartWidth is the fewest bits at which a clean reading is a mark although
	// its chain may be a part of a larger one. A stretch of a damaged mark can be the
	// exact graph of a number only if that has few bits. It can be one edit from a
	// number of any width, such as a power of two, so those are never marks.
	minPartWidth = 16

	// maxChanceWidth is the widest reading that "make chance" counts.
	maxChanceWidth = 4
)

const (
	doubtAmbiguous = "the damaged graph has more than one reading"
	doubtUnopened  = "it is a piece under another key"
	doubtChance    = "ordinary code can come this close to so small a graph"
	doubtPart      = "it is joined to other loops, and may be a part of a larger graph"
)

// doubt returns why r, read from c, cannot be relied on, or "" if it can.
func doubt(c cfg.Chain, r scheme.Reading) string {
	switch n := r.Numbers[0]; {
	case r.Keyed():
		return ""
	case r.Kind == scheme.Unopened:
		return doubtUnopened
	case len(r.Numbers) > 1:
		return doubtAmbiguous
	case !c.Whole && (n.Width < minPartWidth || !isClean(c, n)):
		return doubtPart
	case n.Width < minRepairedWidth && !isClean(c, n):
		return doubtChance
	}
	return ""
}

// ByChance reports whether unmarked programs commonly give such a sighting, so
// that it is not worth a reader's attention.
func (s Sighting) ByChance() bool {
	return s.Doubt != "" && !slices.ContainsFunc(s.Numbers, func(n codec.Reading) bool { return n.Width > maxChanceWidth })
}

// isClean reports whether c is exactly r's graph: it took no edit, and all the
// branches that go to one node land at one place.
//
// The simplest graphs must also have no other branch among their nodes, because
// ordinary code comes close to them. That of 0 is one nest of loops. That of a
// number that is all ones is two loops with many continues, and so are those of 7
// and 14 if the compiler has merged the header with node N.
func isClean(c cfg.Chain, r codec.Reading) bool {
	g, err := codec.Encode(r.Value, r.Width)
	if err != nil || len(r.Edits) > 0 {
		return false
	}
	landing := map[int]int{}
	for i, target := range g {
		to := c.Branches[r.Nodes[i+1]].To
		if before, ok := landing[target]; ok && before != to {
			return false
		}
		landing[target] = to
	}
	header := landing[len(g)+1]
	first, used := landing[len(g)]
	if used && header != first && r.Value.Sign() != 0 {
		return header < first
	}
	return c.Tight
}
