// Package transform disguises and attacks marked Go programs. It exists to
// measure gowm, and is no part of the command.
//
// A [Program] is one package, held as text, and a [Transform] rewrites it:
//
//	p, err := transform.Load("testdata/programs/tally")
//	...
//	err = p.Apply(rng,
//		transform.Insert("Words", graph),
//		transform.Flow(transform.Diamonds(50), transform.Shuffle(100)),
//		transform.Rename)
//
// The same seed gives the same text. The transforms know the Go that the test
// programs use, not all of it, so callers build and run what comes out.
package transform

import (
	"fmt"
	"go/scanner"
	"go/token"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// A Program is the source of one package. It has no goto but those of its
// marks, which is how transforms tell a host.
type Program struct {
	// The files have no package clause or imports, so code can move among them.
	files   []string
	imports map[string]string // paths, by package name
}

// A Transform rewrites a program without changing what it does.
type Transform func(p *Program, rng *rand.Rand) error

// Clone returns a copy of p that can be transformed by itself.
func (p *Program) Clone() *Program { return &Program{slices.Clone(p.files), p.imports} }

// Apply runs the transforms in order.
func (p *Program) Apply(rng *rand.Rand, transforms ...Transform) error {
	for _, t := range transforms {
		if err := t(p, rng); err != nil {
			return err
		}
	}
	return nil
}

// Files returns the text of each file, as part of the package of that name.
func (p *Program) Files(pkg string) []string {
	files := make([]string, len(p.files))
	for i, body := range p.files {
		files[i] = p.header(pkg, body) + body
	}
	return files
}

// header imports the packages that body selects from.
func (p *Program) header(pkg, body string) string {
	used := map[string]bool{}
	last := ""
	for text := range tokens(body) {
		if path, ok := p.imports[last]; ok && text == "." {
			used[path] = true
		}
		last = text
	}
	header := "package " + pkg + "\n"
	for _, path := range slices.Sorted(maps.Keys(used)) {
		header += fmt.Sprintf("import %q\n", path)
	}
	return header
}

// tokens yields the text of src's tokens, without comments. A line end that
// stands for a semicolon is "\n".
func tokens(src string) iter.Seq[string] {
	return func(yield func(string) bool) {
		var s scanner.Scanner
		s.Init(token.NewFileSet().AddFile("", -1, len(src)), []byte(src), nil, 0)
		for {
			_, tok, text := s.Scan()
			if text == "" {
				text = tok.String()
			}
			if tok == token.EOF || !yield(text) {
				return
			}
		}
	}
}

// freshName is long enough that programs which share a package do not clash.
func freshName(rng *rand.Rand) string {
	var name strings.Builder
	for range 10 {
		name.WriteByte(byte('a' + rng.IntN(26)))
	}
	return name.String()
}
