package recognize

import (
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/mark"
)

const (
	// minRepairedWidth is the line between marks and candidates. It comes from
	// the chance matches that "make chance" counts; see docs/resilience.md.
	minRepairedWidth = 8

	// A stretch of a damaged mark can come within one edit of a mark of any
	// width, such as a power of two. It is an exact one only of a few bits.
	minPartWidth = 16
)

const (
	doubtAmbiguous = "the damaged graph has more than one reading"
	doubtChance    = "ordinary code can come this close to so small a graph"
	doubtPart      = "it is joined to other loops, and may be a part of a larger graph"
)

func readPlain(c cfg.Chain, readings []codec.Reading) Sighting {
	if len(readings) == 1 && readings[0].Width == 3 && readings[0].Value.Sign() == 0 && len(readings[0].Edits) == 0 {
		// The graph of 0 is the same all along, so deleting a node near either
		// end leaves the exact graph of a narrower 0, which hides the repair.
		r := &readings[0]
		r.Width, r.Edits, r.Nodes = 4, []codec.Edit{{Kind: codec.NodeDeleted, From: 2}}, slices.Insert(r.Nodes, 1, -1, -1)
	}
	readings = slices.DeleteFunc(readings, func(r codec.Reading) bool {
		_, err := mark.Number(r.Value)
		return err != nil || r.Width != mark.PlainWidth(r.Value)
	})
	s := Sighting{Chain: c, Readings: readings}
	switch {
	case len(readings) == 0:
	case len(readings) > 1:
		s.Doubt = doubtAmbiguous
	case !c.Whole && (readings[0].Width < minPartWidth || !isClean(c, readings[0])):
		s.Doubt = doubtPart
	case readings[0].Width < minRepairedWidth && !isClean(c, readings[0]):
		s.Doubt = doubtChance
	}
	return s
}

// isClean reports whether c is r's graph with nothing to excuse: no edit, and
// one landing place for each target.
//
// Ordinary code comes closest to the plainest graphs. That of 0 is one nest of
// loops, and that of all ones is two loops with many continues, as are 7 and 14
// if the header and node N are one place. Those must have no other branch.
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
	first, used := landing[len(g)]
	if used && landing[len(g)+1] != first && r.Value.Sign() != 0 {
		return landing[len(g)+1] < first
	}
	return c.Tight
}
