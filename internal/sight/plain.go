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
	case len(readings[0].Edits) > 0 && readings[0].Width < minRepairedWidth:
		s.Doubt = doubtChance
	}
	return s
}
