package sight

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

	// A stretch of a damaged mark can look like a mark of a few bits, but has
	// neither the length nor the two matching halves of a wider one.
	minPartWidth = 16
)

const (
	doubtAmbiguous = "the damaged graph has more than one reading"
	doubtChance    = "ordinary code can come this close to so small a graph"
	doubtPart      = "it is joined to other loops, and may be a part of a larger graph"
)

func readPlain(c cfg.Chain, readings []codec.Reading) Sighting {
	readings = slices.DeleteFunc(readings, func(r codec.Reading) bool {
		_, err := mark.Number(r.Value)
		return err != nil || r.Width != mark.PlainWidth(r.Value)
	})
	s := Sighting{Chain: c, Readings: readings}
	switch {
	case len(readings) == 0:
	case len(readings) > 1:
		s.Doubt = doubtAmbiguous
	case !c.Whole && readings[0].Width < minPartWidth:
		s.Doubt = doubtPart
	case readings[0].Width < minRepairedWidth && !isClean(c, readings[0]):
		s.Doubt = doubtChance
	}
	return s
}

// isClean reports whether c is r's graph with nothing to excuse: no edit, and
// one landing place for each target. The codec lets the header and node N be
// one place or several, and ordinary loops with many continues then come close
// to 7, 14 and 15. So one place will do only if there is no other branch.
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
	return !used || landing[len(g)+1] < first || landing[len(g)+1] == first && c.Tight
}
