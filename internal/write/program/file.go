package program

import (
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// A File is one of the user's source files, as it is on disk. For cgo that is
// not the file that go/packages parses.
type File struct {
	Path  string
	Src   []byte
	AST   *ast.File
	Lines *token.File

	built    bool // it is part of the current build
	embedded bool // //go:embed makes data of it
}

// ParseFile parses src, which is the content of path.
func ParseFile(path string, src []byte) (*File, error) {
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, path, src, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	return &File{Path: path, Src: src, AST: syntax, Lines: fset.File(syntax.FileStart)}, nil
}

// Line returns the line of pos in the file itself, whatever //line directives say.
func (f *File) Line(pos token.Pos) int { return f.Lines.PositionFor(pos, false).Line }

// readFiles parses p's files. For all builds, it also takes those that this
// build leaves out, and the names that the tests declare.
func (l loader) readFiles(p *Package, listed *packages.Package, embedded map[string]bool) error {
	paths := listed.GoFiles
	if l.allBuilds {
		tests, _ := fs.Glob(os.DirFS(listed.Dir), "*_test.go")
		paths = slices.Concat(paths, listed.IgnoredFiles, tests)
	}
	for i, path := range paths {
		path, isTest := gocmd.Absolute(listed.Dir, path), strings.HasSuffix(path, "_test.go")
		if filepath.Ext(path) != ".go" {
			continue
		}
		src, err := l.Overlay.ReadFile(path)
		if err != nil && !isTest {
			return err
		}
		// A file that the compiler took and this parser cannot is no host.
		f, err := ParseFile(path, src)
		if err != nil || f.AST.Name.Name != p.Name {
			continue
		}
		addDeclared(p.Declared, f.AST)
		if !isTest {
			f.built, f.embedded = i < len(listed.GoFiles), embedded[path]
			p.Files = append(p.Files, f)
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
