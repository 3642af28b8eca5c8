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

	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/render"
)

// A File is one of the user's source files, as it is on disk. For cgo that is
// not the file that go/packages parses.
type File struct {
	Path  string
	Src   []byte
	AST   *ast.File
	Lines *token.File

	barred string // why none of its functions can be marked, or ""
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

// IsMarkFile reports whether gowm generated f, and nobody has declared anything in
// it since. Such a file can be overwritten or deleted with no loss.
func (f *File) IsMarkFile() bool {
	return render.IsMarkFile(f.Src) && !slices.ContainsFunc(f.AST.Decls, func(d ast.Decl) bool {
		fn, ok := d.(*ast.FuncDecl)
		return !ok || fn.Name.Name != "init"
	})
}

// readFiles parses p's files. For all builds, it also takes those that this
// build leaves out, and the names that the tests declare.
func (l loader) readFiles(p *Package, listed *gocmd.Package, barred map[string]string) error {
	built := slices.Concat(listed.GoFiles, listed.CgoFiles)
	paths := built
	if l.allBuilds {
		tests, _ := fs.Glob(os.DirFS(listed.Dir), "*_test.go")
		paths = slices.Concat(paths, listed.IgnoredGoFiles, tests)
	}
	for i, path := range paths {
		path := gocmd.Absolute(listed.Dir, path)
		src, err := l.Overlay.ReadFile(path)
		if err != nil && !isTest(path) {
			return err
		}
		// A file that the compiler took and this parser cannot is no host.
		f, err := ParseFile(path, src)
		if err != nil || f.AST.Name.Name != p.Name {
			continue
		}
		addDeclared(p.Declared, f.AST)
		switch {
		case isTest(path):
			continue
		case i >= len(built):
			f.barred = NotBuilt
		case l.allBuilds && ast.IsGenerated(f.AST), f.IsMarkFile():
			f.barred = "its file is generated, and the mark would be lost"
		default:
			f.barred = barred[path]
		}
		p.Files = append(p.Files, f)
	}
	return nil
}

// barredFiles says, by path, which files must not change because they have a
// second use.
func (l loader) barredFiles(named, mains []*gocmd.Package) map[string]string {
	barred := map[string]string{}
	for _, p := range l.listing.Deps(slices.Concat(named, mains)...) {
		for _, name := range p.EmbedFiles {
			barred[gocmd.Absolute(p.Dir, name)] = "its file is data too, through //go:embed, and that would change"
		}
	}
	if !l.allBuilds {
		return barred // an overlay tells a link from its target
	}
	// On disk they are one file, which can take the marks of one package only.
	first := map[string]string{}
	for _, p := range named {
		for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
			path := gocmd.Absolute(p.Dir, name)
			if target, err := filepath.EvalSymlinks(path); err == nil && first[target] == "" {
				first[target] = path
			} else if err == nil {
				barred[path] = "its file is, through a link, also " + gocmd.ShortPath(l.Dir, first[target])
			}
		}
	}
	return barred
}

// EveryBuildTakes reports whether a file's name lets it into the builds of every
// platform.
func EveryBuildTakes(name string) bool {
	nowhere := build.Context{GOOS: "none", GOARCH: "none", OpenFile: func(string) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader("package p")), nil
	}}
	ok, _ := nowhere.MatchFile("", name)
	return ok && !isTest(name)
}

func isTest(path string) bool { return strings.HasSuffix(path, "_test.go") }

// isConditional reports whether some build configurations leave the file out.
func isConditional(path string, f *ast.File) bool {
	if !EveryBuildTakes(filepath.Base(path)) {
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
