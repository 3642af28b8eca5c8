package extract

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/trace"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/input"
)

// A fileMatch is a match with a line of the ledger, and the bytes of the file that it rests on.
type fileMatch struct {
	trace.Match
	span input.Span

	// inner says that those bytes are another file's, which lies in this one and matches too.
	// repeated says that it matches at least as well, so that this match adds nothing.
	inner, repeated bool
}

// readLedgers reads the ledgers, if there are any, and authenticates their lines
// under the scan's keys.
func (s *scan) readLedgers() error {
	if len(s.Ledgers) == 0 {
		return nil
	}
	l, err := ledger.Read(s.keys, s.Ledgers...)
	if err != nil {
		return err
	}
	s.ledger = l
	s.order = newOrderScan(l)
	s.tracer = trace.New(l)
	s.matches = map[*walk.Identity][]fileMatch{}
	return nil
}

// startTrace matches a file's bytes with the ledger, while its graphs are read. It
// returns a function that waits for that, and reports whether it gave anything.
func (s *scan) startTrace(ctx context.Context, f walk.File) (wait func() bool) {
	if s.tracer == nil {
		return func() bool { return false }
	}
	var tracing sync.WaitGroup
	found := false
	tracing.Go(func() {
		defer walk.Survive(f, s.skip)
		matches, err := s.trace(ctx, f)
		if err != nil {
			s.skip(f.Path, err.Error())
		}
		found = len(matches) > 0
		if found {
			s.locked(func() { s.matches[f.ID] = matches })
		}
		if found && s.Evidence {
			s.digest(f)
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
	found, err := s.tracer.Trace(ctx, io.NewSectionReader(f, offset, size), size)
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
	s.result.Copies = s.ledger.Copies()
	for _, p := range s.ledger.Problems {
		s.skipLine(p.File, p.Number, p.Err.Error())
	}
	s.dropChangedLines()
	s.noteInnerMatches()
	for i := range s.findings {
		if s.findings[i].Reason == "" {
			s.weigh(&s.findings[i])
		}
	}
	for file, matches := range s.matches {
		for _, m := range matches {
			if !m.repeated && s.wanted(m.Line.Value) {
				s.add(finding{Finding: m.finding(file.Path), subject: subject{file, m.span}})
			}
		}
	}
}

// skipLine lists a line of a ledger that cannot be used.
func (s *scan) skipLine(file string, number int, reason string) {
	s.skip(fmt.Sprintf("%s:%d", file, number), reason)
}

// finding returns the finding that m gives for the file at path.
func (m *fileMatch) finding(path string) Finding {
	from := FromLayout
	if m.Hash && !m.ByLayout() {
		from = FromHash
	}
	f := lineFinding(m.Line, Place{Path: path, From: from})
	f.Reason = m.Doubt
	f.Ledger = newMatch(&m.Match)
	return f
}

// lineFinding returns a mark that rests on a line of a ledger, of any kind. Its Ledger
// has what the line says, and none of the counts.
func lineFinding(line *ledger.Line, at Place) Finding {
	f := Finding{Place: at, Keyed: true, Key: line.Key, Ledger: lineMatch(line)}
	f.W, f.Text = spell(line.Value)
	return f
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
func (m *fileMatch) noteInner(inner trace.Match, span input.Span) {
	if m.Hash || m.Line != inner.Line || !m.span.Overlaps(span) {
		return
	}
	m.inner = true
	asFull := inner.Matched >= m.Matched && inner.InPlace.Len() >= m.InPlace.Len()
	asSure := inner.Doubt == "" || m.Doubt != ""
	if asFull && asSure {
		m.repeated = true
	}
}
