package program

import (
	"context"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var instructionLine = regexp.MustCompile(`^\t0x[0-9a-f]+ \d+ \((.+?):(\d+)[\[)]`)

// ConfirmCold asks the compiler which cold branches of a package it keeps, and
// forgets the others. It drops a test of an error that an inlined call never
// returns, say, and a mark would go with it. ConfirmCold reports whether it
// learnt anything new.
//
// A program that was loaded for a build is not asked, as its binary is read back.
func (p *Program) ConfirmCold(ctx context.Context, pkg *Package) (bool, error) {
	if p.assembly == nil || pkg.confirmed {
		return false, nil
	}
	listing, err := p.assembly(ctx, pkg)
	if err != nil {
		return false, err
	}
	compiled := map[position]bool{}
	for line := range strings.Lines(string(listing)) {
		if m := instructionLine.FindStringSubmatch(line); m != nil {
			n, _ := strconv.Atoi(m[2])
			compiled[position{pkg.Path, filepath.Base(m[1]), n}] = true
		}
	}
	for _, f := range pkg.Funcs {
		f.Cold = slices.DeleteFunc(f.Cold, func(b *ColdBranch) bool {
			// On the line of its test, a branch cannot be told from that.
			last := f.File.Lines.Position(b.last.Pos())
			return !compiled[position{pkg.Path, filepath.Base(last.Filename), last.Line}] || f.File.Line(b.Open) == f.File.Line(b.Next)
		})
	}
	pkg.confirmed = true
	return true, nil
}
