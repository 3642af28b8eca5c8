package extract

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/text"
)

const maxExcerptLines = 4000

// A sourceFile is a file and what one kind of graph shows in it.
type sourceFile struct {
	place Place
	local string   // its absolute path, if it is on disk
	lines [][]byte // kept only for excerpts
	*seen
}

func (s *scan) readSource(ctx context.Context, f walk.File) {
	tokens := min(f.Size, source.MaxTokens)
	if s.parsing.Acquire(ctx, tokens) != nil {
		return
	}
	defer s.parsing.Release(tokens)
	src := make([]byte, f.Size)
	if _, err := f.ReadAt(src, 0); err != nil && err != io.EOF {
		s.skip(f.Path, err.Error())
		return
	}
	src = text.Decode(src)
	if !source.HasGoName(f.Name) && !source.LooksLikeGo(src) {
		s.pass(f.Path, walk.Unwanted)
		return
	}

	file := &sourceFile{seen: &seen{key: s.Key}, place: Place{Path: f.Path, From: "syntax", Note: "it is not a Go file on disk"}}
	if err := cmp.Or(source.Graphs(src, file.visit), file.finish()); err != nil {
		s.skip(f.Path, err.Error())
	} else {
		s.locked(func() { s.result.Sources++ })
	}
	if len(file.sightings) > 0 && s.Evidence {
		file.lines = bytes.Split(src, []byte("\n"))
	}
	if len(file.sightings) > 0 && filepath.Ext(f.Local) == ".go" {
		file.local, _ = filepath.Abs(f.Local)
	}
	s.locked(func() {
		s.sourceChecks += file.checks
		if len(file.sightings) > 0 {
			s.sources = append(s.sources, file)
		}
	})
}

// sourceUnit gathers what all the source files hold.
func (s *scan) sourceUnit(ctx context.Context) unit {
	s.confirm(ctx)
	u := unit{checks: s.sourceChecks}
	for _, file := range s.sources {
		for _, sighting := range file.sightings {
			f := found{Sighting: sighting, place: file.place, excerpt: file.excerpt(sighting)}
			f.place.Function, f.place.Line, f.place.Unflattened = f.Function, source.Line(f.Pos()), f.Unflattened
			u.found = append(u.found, f)
		}
	}
	return u
}

// confirm reads again, with go/ssa, each package whose syntax shows something.
// Where that cannot be done, or shows less, the syntax stands.
func (s *scan) confirm(ctx context.Context) {
	dirs := map[string][]*sourceFile{}
	for _, f := range s.sources {
		if f.local != "" {
			dirs[filepath.Dir(f.local)] = append(dirs[filepath.Dir(f.local)], f)
		}
	}
	var checker source.Checker
	for _, dir := range slices.Sorted(maps.Keys(dirs)) {
		typed := map[string]*seen{}
		err := checker.Graphs(ctx, dir, func(name string) source.Visitor {
			name = filepath.Base(name)
			if typed[name] == nil {
				typed[name] = &seen{key: s.Key}
			}
			return typed[name].visit
		})
		for _, f := range dirs[dir] {
			if err != nil {
				f.place.Note = err.Error()
				continue
			}
			again := typed[filepath.Base(f.local)]
			if again == nil {
				f.place.Note = "the file is not part of this platform's build"
				continue
			}
			s.sourceChecks += again.checks
			if again.finish() == nil && recognize.Evidence(again.sightings) >= recognize.Evidence(f.sightings) {
				f.seen, f.place.From, f.place.Note = again, "ssa", ""
			} else {
				f.place.Note = "the graph of go/ssa shows less"
			}
		}
	}
}

// excerpt returns the lines from a graph's header to its last branch.
func (f *sourceFile) excerpt(s recognize.Sighting) (lines []Line) {
	nodes := map[int]int{}
	first, last := len(f.lines), 0
	for pos, node := range s.Nodes() {
		nodes[source.Line(pos)] = max(nodes[source.Line(pos)], node)
	}
	for _, b := range s.Chain.Branches {
		first, last = min(first, source.Line(b.Pos)), max(last, source.Line(b.Pos))
	}
	for n := max(first-5, 1); n <= min(last+2, len(f.lines), first+maxExcerptLines); n++ {
		lines = append(lines, Line{strconv.Itoa(n), string(bytes.TrimRight(f.lines[n-1], "\r")), nodes[n]})
	}
	return lines
}
