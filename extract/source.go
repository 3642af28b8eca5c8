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
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/text"
)

const maxExcerptLines = 4000

// A sourceFile is a file and what one kind of graph shows in it.
type sourceFile struct {
	id        *walk.Identity
	place     Place
	local     string   // its absolute path, if it is to be read again with go/ssa
	lines     [][]byte // kept only for excerpts
	sightings []recognize.Sighting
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
		s.passOver(f)
		return
	}

	s.readSourceOrder(f, src)
	c := recognize.Collector{Keys: s.keys}
	err := source.Graphs(src, c.Visit)
	sightings, crowded := c.Finish()
	s.count(&s.result.Sources, f.Path, cmp.Or(err, crowded))
	s.locked(func() { s.sourceChecks += c.Checks() })
	if len(sightings) == 0 {
		return
	}
	file := &sourceFile{id: f.ID, sightings: sightings, place: Place{Path: f.Path, From: "syntax", Note: "it is not a Go file on disk"}}
	if s.Evidence {
		file.lines = bytes.Split(src, []byte("\n"))
	}
	// Only a finding says which graph it is from, so an unopened piece needs no go/ssa.
	if filepath.Ext(f.Local) == ".go" && slices.ContainsFunc(sightings, func(s recognize.Sighting) bool { return s.Kind != scheme.Unopened }) {
		file.local, _ = filepath.Abs(f.Local)
	}
	s.locked(func() { s.sources = append(s.sources, file) })
}

// concludeSources turns what all the source files hold into findings.
func (s *scan) concludeSources(ctx context.Context) {
	slices.SortStableFunc(s.sources, func(a, b *sourceFile) int { return a.place.compare(b.place) })
	s.confirm(ctx)
	var sightings []recognize.Sighting
	var files []*sourceFile // of each sighting
	for _, file := range s.sources {
		for _, sighting := range file.sightings {
			sightings, files = append(sightings, sighting), append(files, file)
		}
	}
	s.conclude(sightings, s.sourceChecks, func(i int) graph {
		g := Graph{Place: files[i].place, Excerpt: files[i].excerpt(sightings[i])}
		g.Function, g.Line = sightings[i].Function, source.Line(sightings[i].Pos())
		return graph{g, wholeFile(files[i].id)}
	})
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
		typed := map[string]*recognize.Collector{}
		err := checker.Graphs(ctx, dir, func(name string) source.Visitor {
			name = filepath.Base(name)
			if typed[name] == nil {
				typed[name] = &recognize.Collector{Keys: s.keys}
			}
			return typed[name].Visit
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
			s.sourceChecks += again.Checks()
			if sightings, err := again.Finish(); err == nil && recognize.Evidence(sightings) >= recognize.Evidence(f.sightings) {
				f.sightings, f.place.From, f.place.Note = sightings, "ssa", ""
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
