package program

import (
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
