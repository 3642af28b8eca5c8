package program

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// LoadBuild loads one of a build's programs: at most size of the user's packages
// in it, from main downwards.
//
// A package is loaded only if all its importers are. So whatever calls a loaded
// function is known, and so is all the code that a mark in it could harm.
func LoadBuild(ctx context.Context, b *gocmd.Build, main *gocmd.Package, size int) (*Program, error) {
	pkgs := b.OwnDeps(main)
	depth := map[string]int{} // the longest chain of imports from main
	for _, p := range slices.Backward(pkgs) {
		for _, path := range p.Imports {
			depth[path] = max(depth[path], depth[p.ImportPath]+1)
		}
	}
	// At one depth, a package of more files is the likelier to have hosts.
	nearest := slices.SortedStableFunc(slices.Values(pkgs), func(p, q *gocmd.Package) int {
		return cmp.Or(depth[p.ImportPath]-depth[q.ImportPath], len(q.GoFiles)-len(p.GoFiles))
	})[:min(size, len(pkgs))]
	pkgs = slices.DeleteFunc(pkgs, func(p *gocmd.Package) bool { return !slices.Contains(nearest, p) })
	return loader{b.Go, b.Listing, false}.analyse(ctx, pkgs, pkgs, []*gocmd.Package{main})
}

// Jumping returns the functions of a program's files that have a goto, as every
// mark does that gowm wrote. Only their syntax is known.
func Jumping(b *gocmd.Build, main *gocmd.Package) (funcs []*Func, err error) {
	for _, p := range b.OwnDeps(main) {
		for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
			path := gocmd.Absolute(p.Dir, name)
			src, err := b.Overlay.ReadFile(path)
			if err != nil {
				return nil, err
			}
			if !bytes.Contains(src, []byte("goto")) {
				continue
			}
			if f, err := ParseFile(path, src); err == nil {
				funcs = append(funcs, f.Funcs()...)
			}
		}
	}
	return funcs, nil
}
