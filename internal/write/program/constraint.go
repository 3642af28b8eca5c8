package program

// This file works out which builds take a file, and which have a package at all.

import (
	"cmp"
	"go/ast"
	"go/build"
	"go/build/constraint"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// EveryBuildTakes reports whether a file's name lets it into the builds of every
// platform.
func EveryBuildTakes(name string) bool { return nameMatches(name, nil) && !isTest(name) }

// nameMatches reports whether a file's name lets it into a build that has these
// tags and no others, not even those of a platform.
func nameMatches(name string, tags []string) bool {
	openPlainFile := func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader("package p")), nil }
	context := build.Context{GOOS: "none", GOARCH: "none", BuildTags: tags, OpenFile: openPlainFile}
	matches, _ := context.MatchFile("", name)
	return matches
}

// isConditional reports whether some build configurations may leave the file out.
func isConditional(path string, f *ast.File) bool {
	if !EveryBuildTakes(filepath.Base(path)) || importsC(f) {
		return true
	}
	for _, group := range f.Comments {
		for _, c := range group.List {
			isConstraint := constraint.IsGoBuild(c.Text) || constraint.IsPlusBuild(c.Text)
			if isConstraint && c.Pos() < f.Package {
				return true
			}
		}
	}
	return false
}

// importsC reports whether f is a cgo file, which a build without cgo leaves out.
func importsC(f *ast.File) bool {
	return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"C"` })
}

// A condition says which builds take something. A nil condition is all builds.
type condition = constraint.Expr

func tag(name string) condition { return &constraint.TagExpr{Tag: name} }

func not(x condition) condition { return &constraint.NotExpr{X: x} }

// both returns the condition that x and y hold.
func both(x, y condition) condition {
	switch {
	case x == nil:
		return y
	case y == nil:
		return x
	}
	return &constraint.AndExpr{X: x, Y: y}
}

// anyOf returns the condition that one of the alternatives holds. There must be
// at least one, and none may be nil.
func anyOf(alternatives []condition) condition {
	result := alternatives[0]
	for _, x := range alternatives[1:] {
		result = &constraint.OrExpr{X: result, Y: x}
	}
	return result
}

// conditions returns the ways in which a build can come to take f, by its name,
// its //go:build line and its use of cgo. A file that is only for a generator, or
// for nothing, has none.
func (f *File) conditions() []condition {
	fromName := nameCondition(filepath.Base(f.Path))
	var ways []condition
	for _, fromLine := range splitOr(f.buildLine()) {
		way := fromLine
		if !implies(fromLine, fromName) {
			way = both(fromName, fromLine)
		}
		if importsC(f.AST) && !implies(way, tag("cgo")) {
			way = both(way, tag("cgo"))
		}
		// By convention no build has these tags. The second is set by go generate.
		if !implies(way, anyOf([]condition{tag("ignore"), tag("generate")})) {
			ways = append(ways, way)
		}
	}
	return ways
}

// nameCondition returns the condition that a file's name sets: for a_linux_arm64.go
// that is linux && arm64. It asks go/build which of the name's words are needed as
// tags, and so keeps no list of platforms.
func nameCondition(name string) condition {
	stem, _, _ := strings.Cut(name, ".")
	words := strings.Split(stem, "_")[1:]
	var needed condition
	for _, word := range words {
		others := slices.DeleteFunc(slices.Clone(words), func(other string) bool { return other == word })
		if !nameMatches(name, others) {
			needed = both(needed, tag(word))
		}
	}
	return needed
}

// buildLine returns the condition of f's //go:build line or, if it has none, of
// its old // +build lines.
func (f *File) buildLine() condition {
	var old condition
	for _, group := range f.AST.Comments {
		if group.Pos() > f.AST.Package {
			break
		}
		for _, c := range group.List {
			x, err := constraint.Parse(c.Text)
			switch {
			case err != nil:
				// It is an ordinary comment.
			case constraint.IsGoBuild(c.Text):
				return x
			case group != f.AST.Doc: // an old line counts only if a blank line follows
				old = both(old, x)
			}
		}
	}
	return old
}

// splitOr returns the alternatives of a || b || c, or just x if it is no such thing.
func splitOr(x condition) []condition {
	if or, ok := x.(*constraint.OrExpr); ok {
		return append(splitOr(or.X), splitOr(or.Y)...)
	}
	return []condition{x}
}

// packageCondition returns the condition that a build takes at least one of the
// files, in a short form. It reports false if no build does.
func packageCondition(files []*File) (condition, bool) {
	var ways []condition
	for _, f := range files {
		ways = append(ways, f.conditions()...)
	}
	if len(ways) == 0 {
		return nil, false
	}
	if slices.Contains(ways, nil) {
		return nil, true
	}

	// With the shortest first, the order depends on no file's name, and the
	// questions below are soonest answered.
	slices.SortFunc(ways, func(x, y condition) int {
		return cmp.Or(cmp.Compare(len(x.String()), len(y.String())), cmp.Compare(x.String(), y.String()))
	})
	ways = slices.CompactFunc(ways, func(x, y condition) bool { return x.String() == y.String() })
	if implies(nil, anyOf(ways)) {
		return nil, true // as with one file for unix, and one for !unix
	}

	// Drop each way that the others cover, as linux covers linux && arm64.
	for i := len(ways) - 1; i >= 0 && len(ways) > 1; i-- {
		others := slices.Delete(slices.Clone(ways), i, i+1)
		if implies(ways[i], anyOf(others)) {
			ways = others
		}
	}
	slices.SortFunc(ways, func(x, y condition) int { return cmp.Compare(x.String(), y.String()) })
	return anyOf(ways), true
}

// maxGuesses bounds the search in [implies], which could take exponential time.
const maxGuesses = 5000

// implies reports whether y surely holds in every build in which x does, whatever
// its tags are. If that is too hard to tell it reports false, which can only leave
// a condition longer than it need be.
func implies(x, y condition) bool {
	if y == nil {
		return true
	}
	counterexample := both(x, not(y))
	tags := map[string]bool{}
	guesses := 0

	// mayHold reports whether the tags that are not set yet can be set so that
	// the counterexample holds.
	var mayHold func() bool
	mayHold = func() bool {
		holds, unset := evaluate(counterexample, tags)
		if unset == "" {
			return holds
		}
		guesses++
		if guesses > maxGuesses {
			return true
		}
		defer delete(tags, unset)
		for _, guess := range []bool{false, true} {
			tags[unset] = guess
			if mayHold() {
				return true
			}
		}
		return false
	}
	return !mayHold()
}

// evaluate reports whether x holds under the tags that are set so far. If that
// depends on one which is not set, it returns that tag instead.
func evaluate(x condition, tags map[string]bool) (holds bool, unset string) {
	switch x := x.(type) {
	case *constraint.NotExpr:
		holds, unset = evaluate(x.X, tags)
		return !holds, unset
	case *constraint.AndExpr:
		return evaluatePair(x.X, x.Y, false, tags)
	case *constraint.OrExpr:
		return evaluatePair(x.X, x.Y, true, tags)
	}
	name := x.(*constraint.TagExpr).Tag
	holds, isSet := tags[name]
	if !isSet {
		return false, name
	}
	return holds, ""
}

// evaluatePair is [evaluate] for an && or an ||. One side decides the whole if it
// has the decisive value: false for &&, and true for ||.
func evaluatePair(x, y condition, decisive bool, tags map[string]bool) (holds bool, unset string) {
	xHolds, xUnset := evaluate(x, tags)
	if xUnset == "" && xHolds == decisive {
		return decisive, ""
	}
	yHolds, yUnset := evaluate(y, tags)
	if yUnset == "" && yHolds == decisive {
		return decisive, ""
	}
	return !decisive, cmp.Or(xUnset, yUnset)
}
