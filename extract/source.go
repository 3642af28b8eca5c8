package extract

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/sight"
	"github.com/gowm/gowm/internal/source"
	"github.com/gowm/gowm/internal/suspect"
	"github.com/gowm/gowm/internal/text"
)

const (
	// sniffSize is how far into a text that is not named as Go the first sign
	// of Go may be.
	sniffSize = 1 << 20

	maxExcerptLines = 4000
)

// A sourceFile is a file and what one kind of graph shows in it.
type sourceFile struct {
	place     Place
	local     string   // its absolute path, if it is on disk
	lines     [][]byte // kept only for excerpts
	sightings []sight.Sighting
	checks    int
}

func (s *scan) visitor(f *sourceFile) source.Visitor {
	return func(function string, g *cfg.Graph, unflattened bool) {
		found, checks := sight.Read(g, s.Key)
		f.sightings, f.checks = append(f.sightings, sight.InView(found, function, unflattened)...), f.checks+checks
	}
}

func (s *scan) readSource(ctx context.Context, f suspect.File) {
	read := func(size int64) ([]byte, bool) {
		data := make([]byte, size)
		if _, err := f.ReadAt(data, 0); err != nil && err != io.EOF {
			s.skip(f.Path, err.Error())
			return nil, false
		}
		return text.Decode(data), true
	}
	if !source.HasGoName(f.Name) {
		head, ok := read(min(f.Size, sniffSize))
		if !ok {
			return
		}
		if !source.LooksLikeGo(head) {
			s.pass(f.Path, "not a kind of file that can hold a mark")
			return
		}
	}
	if f.Size > source.MaxSize {
		s.skip(f.Path, fmt.Sprintf("larger than the limit of %d MiB for source; split it and scan the parts", source.MaxSize>>20))
		return
	}
	if s.parsing.Acquire(ctx, f.Size) != nil {
		return
	}
	defer s.parsing.Release(f.Size)
	src, ok := read(f.Size)
	if !ok {
		return
	}

	file := &sourceFile{place: Place{Path: f.Path, From: "syntax", Note: "it is not a Go file on disk"}}
	if err := source.Graphs(src, s.visitor(file)); err != nil {
		s.skip(f.Path, err.Error())
	} else {
		s.locked(func() { s.result.Sources++ })
	}
	file.sightings = sight.Strongest(file.sightings)
	if len(file.sightings) > 0 && s.Evidence {
		file.lines = bytes.Split(src, []byte("\n"))
	}
	if len(file.sightings) > 0 && filepath.Ext(f.Local) == ".go" {
		file.local, _ = filepath.Abs(f.Local)
	}
	s.locked(func() {
		if s.sourceChecks += file.checks; len(file.sightings) > 0 {
			s.sources = append(s.sources, file)
		}
	})
}

// sourceUnit gathers what all the source files hold.
func (s *scan) sourceUnit(ctx context.Context) unit {
	s.confirm(ctx)
	u := unit{checks: s.sourceChecks}
	for _, file := range s.sources {
		for _, seen := range file.sightings {
			f := found{Sighting: seen, place: file.place, excerpt: file.excerpt(seen)}
			f.place.Function, f.place.Line, f.place.Unflattened = seen.Function, source.Line(seen.Pos()), seen.Unflattened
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
		typed := map[string]*sourceFile{}
		err := checker.Graphs(ctx, dir, func(name string) source.Visitor {
			name = filepath.Base(name)
			if typed[name] == nil {
				typed[name] = new(sourceFile)
			}
			return s.visitor(typed[name])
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
			if sightings := sight.Strongest(again.sightings); sight.Evidence(sightings) >= sight.Evidence(f.sightings) {
				f.sightings, f.place.From, f.place.Note = sightings, "ssa", ""
			} else {
				f.place.Note = "the graph of go/ssa shows less"
			}
		}
	}
}

// excerpt returns the lines from a graph's header to its last branch.
func (f *sourceFile) excerpt(seen sight.Sighting) (lines []Line) {
	nodes := map[int]int{}
	first, last := len(f.lines), 0
	for pos, node := range seen.Nodes() {
		nodes[source.Line(pos)] = max(nodes[source.Line(pos)], node)
	}
	for _, b := range seen.Chain.Branches {
		first, last = min(first, source.Line(b.Pos)), max(last, source.Line(b.Pos))
	}
	for n := max(first-5, 1); n <= min(last+2, len(f.lines), first+maxExcerptLines); n++ {
		lines = append(lines, Line{strconv.Itoa(n), string(bytes.TrimRight(f.lines[n-1], "\r")), nodes[n]})
	}
	return lines
}
