package extract

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/text"
)

// A sourceFile is a file in which graphs were seen, by its syntax or by go/ssa.
type sourceFile struct {
	id        *walk.Identity
	place     Place
	local     string   // its absolute path, if it is to be read again with go/ssa
	lines     [][]byte // kept only while there are excerpts to take
	sightings []recognize.Sighting
	excerpts  []excerpt // of each sighting, if evidence is wanted
}

// keep gives the file its sightings. A history may have the same mark in thousands of
// versions, so it keeps of each only what a finding needs.
func (s *scan) keep(file *sourceFile, sightings []recognize.Sighting) {
	file.sightings = make([]recognize.Sighting, len(sightings))
	file.excerpts = make([]excerpt, len(sightings))
	for i, sighting := range sightings {
		file.sightings[i] = sighting.Brief()
		if s.Evidence {
			file.excerpts[i] = s.passages.take(file.lines, sighting)
		}
	}
}

// readSource looks for graphs in the syntax of a text, if that is Go. It keeps them
// for concludeSources, since the pieces of a mark may lie in many files.
func (s *scan) readSource(ctx context.Context, f walk.File) {
	// Large files take turns, to bound the memory. A file has no more tokens than bytes.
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
	readErr := source.Graphs(src, c.Visit)
	sightings, tooManyErr := c.Finish()
	s.countOrSkip(&s.result.Sources, f.Path, cmp.Or(readErr, tooManyErr))
	s.locked(func() { s.sourceChecks += c.Checks() })
	if len(sightings) == 0 {
		return
	}

	place := Place{Path: f.Path, From: FromSyntax, Note: "it is not a Go file on disk"}
	file := &sourceFile{id: f.ID, place: place}
	if s.Evidence {
		file.lines = bytes.Split(src, []byte("\n"))
	}
	s.keep(file, sightings)
	// Only a finding says which graph it is from, so an unopened piece needs no go/ssa.
	isOpened := func(s recognize.Sighting) bool { return s.Kind != scheme.Unopened }
	if filepath.Ext(f.Local) == ".go" && slices.ContainsFunc(sightings, isOpened) {
		file.local, _ = filepath.Abs(f.Local)
	} else {
		file.lines = nil
	}
	s.locked(func() { s.sources = append(s.sources, file) })
}

// concludeSources turns what all the source files hold into findings.
func (s *scan) concludeSources(ctx context.Context) {
	slices.SortStableFunc(s.sources, func(a, b *sourceFile) int { return a.place.compare(b.place) })
	s.rereadWithSSA(ctx)

	// Move the sightings of all files into one list. In a long history it is large.
	count := 0
	for _, file := range s.sources {
		count += len(file.sightings)
	}
	sightings := make([]recognize.Sighting, 0, count)
	var files []*sourceFile // of each sighting
	var excerpts []excerpt  // likewise
	for _, file := range s.sources {
		excerpts = append(excerpts, file.excerpts...)
		for _, sighting := range file.sightings {
			sightings = append(sightings, sighting)
			files = append(files, file)
		}
		file.sightings = nil
	}
	locate := func(i int) graph {
		g := Graph{Place: files[i].place}
		g.Function = sightings[i].Function
		g.Line = source.Line(sightings[i].Pos())
		return graph{g, wholeFile(files[i].id), excerpts[i]}
	}
	s.conclude(haul{sightings, s.sourceChecks, locate})
}

// rereadWithSSA reads again, with go/ssa, each package on disk whose syntax shows
// something. Where that cannot be done, or shows less, the syntax stands.
func (s *scan) rereadWithSSA(ctx context.Context) {
	byFolder := map[string][]*sourceFile{}
	for _, f := range s.sources {
		if f.local != "" {
			folder := filepath.Dir(f.local)
			byFolder[folder] = append(byFolder[folder], f)
		}
	}
	var checker source.Checker
	for _, folder := range slices.Sorted(maps.Keys(byFolder)) {
		s.rereadPackage(ctx, &checker, folder, byFolder[folder])
	}
}

// rereadPackage gives each of files, which lie in one folder, the sightings of go/ssa,
// or else a note that says why it keeps those of its syntax.
func (s *scan) rereadPackage(ctx context.Context, checker *source.Checker, folder string, files []*sourceFile) {
	collectors := map[string]*recognize.Collector{} // by the file's name
	err := checker.Graphs(ctx, folder, func(path string) source.Visitor {
		name := filepath.Base(path)
		if collectors[name] == nil {
			collectors[name] = &recognize.Collector{Keys: s.keys}
		}
		return collectors[name].Visit
	})
	if err != nil {
		for _, f := range files {
			f.place.Note = err.Error()
		}
		return
	}

	for _, f := range files {
		collector := collectors[filepath.Base(f.local)]
		if collector == nil {
			f.place.Note = "the file is not part of this platform's build"
			continue
		}
		s.sourceChecks += collector.Checks()
		sightings, err := collector.Finish()
		if err != nil || recognize.Evidence(sightings) < recognize.Evidence(f.sightings) {
			f.place.Note = "the graph of go/ssa shows less"
			continue
		}
		s.keep(f, sightings)
		f.place.From = FromSSA
		f.place.Note = ""
	}
}
