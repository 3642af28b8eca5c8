package extract

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/input"
)

// A fileMatch is a match with a line of the ledger, and the bytes of the file that it rests on.
type fileMatch struct {
	ledger.Match
	span input.Span

	// inner says that those bytes are another file's, which lies in this one and matches too.
	// repeated says that it matches at least as well, so that this match adds nothing.
	inner, repeated bool
}

func (s *scan) readLedgers() (err error) {
	if len(s.Ledgers) > 0 {
		s.matches = map[*walk.Identity][]fileMatch{}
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
		found = len(matches) > 0
		if found {
			s.locked(func() { s.matches[f.ID] = matches })
		}
	})
	return func() bool {
		tracing.Wait()
		return found
	}
}

// trace matches a file with the ledger, and each slice of a universal file by its hash.
func (s *scan) trace(ctx context.Context, f walk.File) ([]fileMatch, error) {
	matches, err := s.traceSpan(ctx, f, 0, f.Size)
	if err != nil {
		return nil, err
	}
	for _, p := range f.Programs {
		offset, size := p.Extent()
		if offset == 0 {
			continue
		}
		inSlice, err := s.traceSpan(ctx, f, offset, size)
		if err != nil {
			return matches, err
		}
		for _, m := range inSlice {
			if m.Hash {
				matches = slices.DeleteFunc(matches, func(old fileMatch) bool { return old.Line == m.Line })
				matches = slices.Insert(matches, 0, m)
			}
		}
	}
	return matches, nil
}

// traceSpan matches size bytes of f, from offset on, with the ledger.
func (s *scan) traceSpan(ctx context.Context, f walk.File, offset, size int64) ([]fileMatch, error) {
	found, err := s.ledger.Trace(ctx, io.NewSectionReader(f, offset, size), size)
	var matches []fileMatch
	for _, m := range found {
		span := input.Span{Start: m.Start, End: m.End}
		if m.Hash {
			span = input.Span{End: size}
		}
		matches = append(matches, fileMatch{Match: m, span: span.Shift(offset)})
	}
	return matches, err
}

// concludeLedger weighs the marks of graphs against what the ledger says of the
// same programs, and adds the ledger's own findings.
func (s *scan) concludeLedger() {
	if s.ledger == nil {
		return
	}
	s.result.Ledgers = s.Ledgers
	s.result.Copies = s.ledger.Len()
	for _, d := range s.ledger.Damaged {
		s.skip(fmt.Sprintf("%s:%d", d.File, d.Number), d.Err.Error())
	}
	s.noteInnerMatches()
	for i := range s.findings {
		if s.findings[i].Reason == "" {
			s.weigh(&s.findings[i])
		}
	}
	for file, matches := range s.matches {
		for _, m := range matches {
			wanted := s.wanted(m.Line.Value)
			if m.repeated || !wanted {
				continue
			}
			f := Finding{
				Place: Place{Path: file.Path, From: "layout"}, Keyed: true, Key: m.Line.Key,
				Reason: m.Doubt, Ledger: newMatch(&m.Match),
			}
			if m.Hash && !m.ByLayout() {
				f.From = "hash"
			}
			f.W, f.Text = spell(m.Line.Value)
			s.add(finding{Finding: f, subject: subject{file, m.span}})
		}
	}
}

// noteInnerMatches finds the matches that a file has only because a program lies
// in it as it is, as in a disk image, a dump or a launcher.
func (s *scan) noteInnerMatches() {
	for file, matches := range s.matches {
		for outer := range file.In.Outward() {
			span, ok := file.SpanIn(outer)
			if !ok {
				continue
			}
			for _, m := range matches {
				for i := range s.matches[outer] {
					s.matches[outer][i].noteInner(m.Match, span)
				}
			}
		}
	}
}

// noteInner compares m with the match of a file that lies at span in the file of m.
func (m *fileMatch) noteInner(inner ledger.Match, span input.Span) {
	if m.Hash || m.Line != inner.Line || !m.span.Overlaps(span) {
		return
	}
	m.inner = true
	asFull := inner.Matched >= m.Matched && inner.InPlace >= m.InPlace
	asSure := inner.Doubt == "" || m.Doubt != ""
	if asFull && asSure {
		m.repeated = true
	}
}

// matchesOf returns what the ledger says of the program that f is in, the best first.
func (s *scan) matchesOf(f *finding) []fileMatch {
	var matches []fileMatch
	file := f.subject.file
	for _, m := range s.matches[file] {
		if m.span.Overlaps(f.subject.span) {
			matches = append(matches, m)
		}
	}
	if len(matches) > 0 {
		return matches
	}

	// In a dump, a program's code need not all follow its header. So the dump's own
	// match counts if it takes in the program's bytes, or if it agrees with the graphs.
	for outer := range file.In.Outward() {
		span, ok := file.SpanIn(outer)
		if !ok {
			continue
		}
		for _, m := range s.matches[outer] {
			if !m.Hash && !m.inner && (m.span.Overlaps(span) || f.has(m.Line.Value)) {
				matches = append(matches, m)
			}
		}
	}
	return matches
}

// weigh gives the mark of some graphs a Reason if the layout speaks against it, or
// a Warning if the layout should speak for it and does not. Graphs can be moved
// into another copy, and a layout cannot.
func (s *scan) weigh(f *finding) {
	matches := s.matchesOf(f)
	if slices.ContainsFunc(matches, func(m fileMatch) bool { return f.has(m.Line.Value) }) {
		return
	}
	// The layout of a program that lies inside this one says nothing against it.
	matches = slices.DeleteFunc(matches, func(m fileMatch) bool { return m.inner })
	lines := s.ledger.Lines(f.has)
	// A copy without a layout of its own could be any that the ledger does not know.
	hasLayout := len(lines) > 0 && !slices.ContainsFunc(lines, func(l *ledger.Line) bool { return l.Sites() == 0 })
	switch {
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
