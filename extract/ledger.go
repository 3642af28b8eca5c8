package extract

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/read/walk"
)

func (s *scan) readLedgers() (err error) {
	if len(s.Ledgers) > 0 {
		s.matches = map[string][]ledger.Match{}
		s.ledger, err = ledger.Read(s.Ledgers...)
	}
	return err
}

// startTrace matches a file's bytes with the ledger, while its graphs are read. It
// returns a function that waits for that, and reports whether it gave anything.
func (s *scan) startTrace(ctx context.Context, f walk.File) (wait func() bool) {
	if s.ledger == nil {
		return func() bool { return false }
	}
	var tracing sync.WaitGroup
	found := false
	tracing.Go(func() {
		defer s.survive(f)
		matches, err := s.trace(ctx, f)
		if err != nil {
			s.skip(f.Path, err.Error())
		}
		if found = len(matches) > 0; found {
			s.locked(func() { s.matches[f.Path] = matches })
		}
	})
	return func() bool {
		tracing.Wait()
		return found
	}
}

// trace matches a file with the ledger, and each slice of a universal file by its hash.
func (s *scan) trace(ctx context.Context, f walk.File) ([]ledger.Match, error) {
	matches, err := s.ledger.Trace(ctx, io.NewSectionReader(f, 0, f.Size), f.Size)
	for _, p := range f.Programs {
		offset, size := p.Extent()
		if offset == 0 || err != nil {
			continue
		}
		var inSlice []ledger.Match
		inSlice, err = s.ledger.Trace(ctx, io.NewSectionReader(f, offset, size), size)
		for _, m := range inSlice {
			if m.Hash {
				matches = slices.DeleteFunc(matches, func(old ledger.Match) bool { return old.Line == m.Line })
				matches = slices.Insert(matches, 0, m)
			}
		}
	}
	return matches, err
}

// concludeLedger weighs the marks of graphs against what the ledger says of the
// same files, and adds the ledger's own findings.
func (s *scan) concludeLedger() {
	if s.ledger == nil {
		return
	}
	r := &s.result
	r.Ledgers, r.Copies = s.Ledgers, s.ledger.Len()
	for _, d := range s.ledger.Damaged {
		s.skip(fmt.Sprintf("%s:%d", d.File, d.Number), d.Err.Error())
	}
	s.dropContainers()
	graphs := r.Marks
	r.Marks = []Finding{}
	for _, f := range graphs {
		s.weigh(&f)
		s.add(f)
	}
	for path, matches := range s.matches {
		for _, m := range matches {
			f := Finding{
				Place: Place{Path: path, From: "layout"}, Keyed: true, Key: m.Line.Key,
				Reason: m.Doubt, Ledger: newMatch(&m), Graphs: []Graph{},
			}
			if m.Hash && !m.ByLayout() {
				f.From = "hash"
			}
			f.W, f.Text = spell(m.Line.Value)
			if s.Only == nil || *s.Only == m.Line.Value {
				s.add(f)
			}
		}
	}
}

// dropContainers reports a program once, though a disk image or a dump that it
// was found in has its bytes too.
func (s *scan) dropContainers() {
	for path, inner := range s.matches {
		for outer, ok := container(path); ok; outer, ok = container(outer) {
			if matches, ok := s.matches[outer]; ok {
				s.matches[outer] = slices.DeleteFunc(matches, func(m ledger.Match) bool {
					return slices.ContainsFunc(inner, func(in ledger.Match) bool {
						return in.Line == m.Line && in.Matched >= m.Matched && in.InPlace >= m.InPlace && (in.Doubt == "" || m.Doubt != "")
					})
				})
			}
		}
	}
}

// container returns the path of the file that path was found in.
func container(path string) (string, bool) {
	i := strings.LastIndexByte(path, '!')
	return path[:max(i, 0)], i >= 0
}

// weigh gives the mark of some graphs a Reason if the layout speaks against it, or
// a Warning if the layout should speak for it and does not. Graphs can be moved
// into another copy, and a layout cannot.
func (s *scan) weigh(f *Finding) {
	lines := s.ledger.Lines(f.has)
	matches := s.matches[f.Path]
	for outer, ok := container(f.Path); ok && len(matches) == 0; outer, ok = container(outer) {
		matches = s.matches[outer]
	}
	own := slices.IndexFunc(matches, func(m ledger.Match) bool { return f.has(m.Line.Value) })
	// A copy without a layout of its own could be any that the ledger does not know.
	hasLayout := len(lines) > 0 && !slices.ContainsFunc(lines, func(l *ledger.Line) bool { return l.Sites() == 0 })
	switch {
	case own >= 0:
	case len(matches) > 0 && matches[0].Doubt == "":
		// Any other mark is someone else's, such as that of a library's author.
		if best := matches[0].Line; len(lines) > 0 || f.Key == best.Key {
			f.Reason = fmt.Sprintf("the layout is that of %v, so these graphs were moved in from another copy", best.Value)
		}
	case !hasLayout || f.From != "machine code":
	case len(matches) > 0:
		f.Reason = fmt.Sprintf("the layout is not this value's, and is nearest to that of %v; the graphs may have been moved in, or the copy's line may be missing", matches[0].Line.Value)
	default:
		f.Warning = "the ledger has this value with another layout; this copy's line is missing, too little of its code is here, or its graphs were moved"
	}
}
