package embed

import (
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// A file is one of the user's source files, as it is on disk. For cgo that is
// not the file that go/packages parses.
type file struct {
	path  string
	src   []byte
	ast   *ast.File
	lines *token.File

	built bool // it is part of the current build
}

func parseFile(path string, src []byte) (*file, error) {
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, path, src, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	return &file{path: path, src: src, ast: syntax, lines: fset.File(syntax.FileStart)}, nil
}

func (f *file) line(pos token.Pos) int { return f.lines.PositionFor(pos, false).Line }

// readFiles parses p's files and finds the marks in them. Those of other build
// configurations count, unless the job is for one build.
func (j *job) readFiles(p *pkg) error {
	paths := p.GoFiles
	if !j.oneBuild {
		paths = slices.Concat(paths, p.IgnoredFiles)
	}
	for i, path := range paths {
		if filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			continue
		}
		src, err := j.overlay.readFile(path)
		if err != nil {
			return err
		}
		// A file that the compiler took and this parser cannot is no host.
		if f, err := parseFile(path, src); err == nil && f.ast.Name.Name == p.Name {
			f.built = i < len(p.GoFiles)
			p.files, p.marks = append(p.files, f), append(p.marks, j.marksIn(f)...)
		}
	}
	return nil
}

// isConditional reports whether some build configurations leave the file out.
func isConditional(path string, f *ast.File) bool {
	nowhere := build.Context{GOOS: "none", GOARCH: "none", OpenFile: func(string) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader("package p")), nil
	}}
	if ok, _ := nowhere.MatchFile("", filepath.Base(path)); !ok {
		return true
	}
	for _, group := range f.Comments {
		for _, c := range group.List {
			if c.Pos() < f.Package && (constraint.IsGoBuild(c.Text) || constraint.IsPlusBuild(c.Text)) {
				return true
			}
		}
	}
	return slices.ContainsFunc(f.Imports, func(s *ast.ImportSpec) bool { return s.Path.Value == `"C"` })
}
