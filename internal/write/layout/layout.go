// Package layout varies where the linker puts a program's code and data, and
// changes nothing else.
//
// The linker loads packages in the order in which main imports them. That order
// decides where each package's code goes, and breaks ties between pieces of data
// of one size. So a [Plan] imports once more, in a shuffled order, packages that
// the program already has:
//
//	package main; import (_ "errors"; _ "time"; _ "io"; _ "os"; _ "fmt")
//
// No line moves. Since Go 1.21, packages are initialised in the order of their
// paths and not of their imports, so that stays the same too. Packages whose order
// does count, such as those with C code, keep it; see pinned.go.
package layout

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"go/version"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A Plan says how to vary the layout of one program.
type Plan struct {
	// File is the file of the main package that gets the imports.
	File string

	// heights has the packages to import. Each has the length of the longest chain
	// of such packages that starts with it.
	heights map[string]int
	graph   *graph
}

// New makes a plan from what "go list -deps -json=ListFields" printed for one
// main package, and from GOVERSION. Its error says why the layout cannot vary.
func New(listing []byte, goVersion string) (*Plan, error) {
	release, _, _ := strings.Cut(goVersion, " ")
	if version.IsValid(release) && version.Compare(version.Lang(release), "go1.21") < 0 {
		return nil, fmt.Errorf("in %s the order of imports is also the order of initialisation; build with Go 1.21 or later", release)
	}
	g, err := parseGraph(listing)
	if err != nil {
		return nil, err
	}
	p := &Plan{File: g.firstFile(), heights: g.heights(), graph: g}
	switch {
	case p.File == "":
		return nil, errors.New("every file of the main package is embedded in the program, and must stay as it is; add a file that is not")
	case len(p.heights) < 2:
		return nil, errors.New("the program has too few packages to put in another order")
	}
	return p, nil
}

// Len returns how many packages the plan puts in order.
func (p *Plan) Len() int { return len(p.heights) }

// Apply returns src, the content of p.File, with the imports in the order that
// seed gives. A nil seed leaves the program in the order that go build gives it.
func (p *Plan) Apply(src, seed []byte) ([]byte, error) {
	if seed == nil {
		return src, nil
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, filepath.Base(p.File), src, parser.PackageClauseOnly)
	if err != nil {
		return nil, err
	}
	var specs []string
	for _, path := range p.order(seed) {
		specs = append(specs, "_ "+strconv.Quote(path))
	}
	end := fset.File(file.Package).Offset(file.Name.End())
	return slices.Concat(src[:end], []byte("; import ("+strings.Join(specs, "; ")+")"), src[end:]), nil
}

// order returns the plan's packages in the order that seed gives. Each gets a rank
// from 0 to 1, and the lowest rank is imported first.
//
// The linker puts a package's code after that of its dependencies, and takes those
// that have no place yet in their usual order. So if fmt came first in a small
// program, all the code would lie as in an unmarked build. Each package is therefore
// ranked below its importers.
//
// Data lies in the order of the imports alone, and would then be the same whenever
// the code is. So some packages are put off to a later rank. The runtime always is,
// since its code comes first anyway.
func (p *Plan) order(seed []byte) []string {
	const putOffShare = 0.4
	ranks := map[string]float64{}
	ceilings := map[string]float64{} // the lowest rank among a package's importers so far
	ceilingOf := func(path string) float64 { return cmp.Or(ceilings[path], 1) }

	// Go from main down, so that a package comes after all of its importers.
	for _, pkg := range slices.Backward(p.graph.sorted()) {
		path := pkg.ImportPath
		rank := ceilingOf(path)
		if height := p.heights[path]; height > 0 {
			random := fractions(seed, path)
			// This is spread like the greatest of height random fractions, which leaves
			// room for the chain of packages beneath this one.
			rank *= math.Pow(random[0], 1/float64(height))
			ranks[path] = rank
			if path == "runtime" || random[1] < putOffShare {
				ranks[path] += (1 - rank) * random[2]
			}
		}
		for _, dep := range pkg.Imports {
			ceilings[dep] = min(ceilingOf(dep), rank)
		}
	}

	byRank := func(a, b string) int { return cmp.Or(cmp.Compare(ranks[a], ranks[b]), cmp.Compare(a, b)) }
	return slices.SortedFunc(maps.Keys(ranks), byRank)
}

// fractions returns a package's random numbers, each above 0 and at most 1. They are
// hashes of the seed and its path. So no release of Go changes them, and nor does a
// release of the program that has other packages.
func fractions(seed []byte, path string) (random [3]float64) {
	sum := sha256.Sum256(slices.Concat(seed, []byte(path)))
	for i := range random {
		random[i] = (float64(binary.BigEndian.Uint32(sum[4*i:])) + 1) / (1 << 32)
	}
	return random
}
