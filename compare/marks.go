package compare

import (
	"bytes"
	"context"
	"maps"
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/scheme"
)

// plainMarks returns the plain marks that a collector saw beyond doubt, by their
// values. It gives no error: a report only adds them to what it shows.
func plainMarks(c *recognize.Collector) map[string]recognize.Sighting {
	sightings, _ := c.Finish()
	marks := map[string]recognize.Sighting{}
	for _, s := range slices.Backward(sightings) {
		if s.Kind == scheme.Plain && s.Doubt == "" {
			marks[s.Numbers[0].Value.String()] = s
		}
	}
	return marks
}

// sourceMarks returns the holder of each plain mark in src.
func (t *tree) sourceMarks(f *file, src []byte) map[string]*function {
	var c recognize.Collector
	source.Graphs(src, c.Visit) // what it cannot read holds no mark that could be shown
	holders := map[string]*function{}
	for w, s := range plainMarks(&c) {
		holders[w] = &function{file: f, name: s.Function, line: source.Line(s.Pos())}
	}
	return holders
}

// keepEarliest adds holders of marks to those that are kept, one for each value.
func (t *tree) keepEarliest(kept, holders map[string]*function) {
	t.c.locked(func() {
		for w, fn := range holders {
			if old := kept[w]; old == nil || earliestFunction(fn, old) < 0 {
				kept[w] = fn
			}
		}
	})
}

// addMarks keeps the marks in a file of the origin. Those are as gowm wrote them, with
// goto, so most files need no parsing.
func (o *origin) addMarks(f *file, src []byte) {
	if bytes.Contains(src, []byte("goto ")) {
		o.keepEarliest(o.marks, o.sourceMarks(f, src))
	}
}

func (s *suspect) noteSourceMarks(f *file, src []byte) {
	if len(s.origin.marks) > 0 {
		s.keepEarliest(s.marks, s.sourceMarks(f, src))
	}
}

// A program is compiled code, native or WebAssembly.
type program interface {
	Graphs(ctx context.Context, visit func(g *cfg.Graph, unflattened bool)) error
	Place(addr uint64) (function, file string, line int)
}

func (s *suspect) noteProgramMarks(ctx context.Context, f *file, p program) {
	if len(s.origin.marks) == 0 {
		return
	}
	var c recognize.Collector
	p.Graphs(ctx, func(g *cfg.Graph, unflattened bool) { c.Visit("", g, unflattened) }) // as in sourceMarks
	holders := map[string]*function{}
	for w, sighting := range plainMarks(&c) {
		name, _, _ := p.Place(sighting.Pos())
		holders[w] = &function{file: f, name: name}
	}
	s.keepEarliest(s.marks, holders)
}

// listMarks returns the marks that both the suspect and the origin hold.
func (s *suspect) listMarks() []Mark {
	var marks []Mark
	for _, w := range slices.Sorted(maps.Keys(s.marks)) {
		if own := s.origin.marks[w]; own != nil {
			marks = append(marks, Mark{W: w, Suspect: s.marks[w].place(), Origin: own.place()})
		}
	}
	return marks
}
