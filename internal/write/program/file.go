package program

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/render"
)

// A File is one of the user's source files, as it is on disk. For cgo that is
// not the file that the compiler sees.
type File struct {
	Path  string
	Src   []byte
	AST   *ast.File
	Lines *token.File

	barred string // why none of its functions can be marked, or ""
}

// ParseFile parses src, which is the content of path.
func ParseFile(path string, src []byte) (*File, error) {
	f, err := parsePartly(path, src)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// parsePartly is [ParseFile], but with an error it also returns what could be
// parsed. If even the package clause could not, the package's name is "".
func parsePartly(path string, src []byte) (*File, error) {
	if src == nil {
		src = []byte{} // or the parser would read the file itself
	}
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, path, src, parser.ParseComments|parser.SkipObjectResolution|parser.AllErrors)
	return &File{Path: path, Src: src, AST: syntax, Lines: fset.File(syntax.FileStart)}, err
}

// Line returns the line of pos in the file itself, whatever //line directives say.
func (f *File) Line(pos token.Pos) int { return f.Lines.PositionFor(pos, false).Line }

// HasComment reports whether there is a comment inside n.
func (f *File) HasComment(n ast.Node) bool {
	return slices.ContainsFunc(f.AST.Comments, func(c *ast.CommentGroup) bool {
		return n.Pos() < c.Pos() && c.Pos() < n.End()
	})
}

// IsMarkFile reports whether gowm generated f, and nobody has declared anything in
// it since. Such a file can be overwritten or deleted with no loss.
func (f *File) IsMarkFile() bool {
	if !render.IsMarkFile(f.Src) {
		return false
	}
	for _, decl := range f.AST.Decls {
		if fn, ok := decl.(*ast.FuncDecl); !ok || fn.Name.Name != "init" {
			return false
		}
	}
	return true
}

// declaresFunc reports whether f declares a function or a method, with a body or not.
func (f *File) declaresFunc() bool {
	return slices.ContainsFunc(f.AST.Decls, func(decl ast.Decl) bool {
		_, ok := decl.(*ast.FuncDecl)
		return ok
	})
}

// importPaths returns the paths that f imports.
func (f *File) importPaths() []string {
	var paths []string
	for _, spec := range f.AST.Imports {
		path, _ := strconv.Unquote(spec.Path.Value)
		paths = append(paths, path)
	}
	return paths
}

func isTest(path string) bool { return strings.HasSuffix(path, "_test.go") }

// builtFiles returns the paths of the Go files that the current build of p takes.
func builtFiles(p *gocmd.Package) []string { return inFolder(p.Dir, p.GoFiles, p.CgoFiles) }

// testFiles returns the names of p's test files, in any build.
func testFiles(p *gocmd.Package) []string {
	names, _ := fs.Glob(os.DirFS(p.Dir), "*_test.go")
	return names
}

// inFolder returns the paths of some lists of files in dir.
func inFolder(dir string, lists ...[]string) []string {
	var paths []string
	for _, name := range slices.Concat(lists...) {
		paths = append(paths, gocmd.Absolute(dir, name))
	}
	return paths
}

// readFiles fills in p.Files and p.Declared. For all builds, it also takes the files
// that this build leaves out, and the names that the tests declare.
func (l loader) readFiles(p *Package, listed *gocmd.Package, barred map[string]string) error {
	built := builtFiles(listed)
	var others []string
	if l.allBuilds {
		others = inFolder(listed.Dir, listed.IgnoredGoFiles, testFiles(listed))
	}

	for _, path := range slices.Concat(built, others) {
		src, err := l.goCmd.Overlay.ReadFile(path)
		if err != nil && !isTest(path) {
			return err
		}
		// A file that the compiler took and this parser cannot is no host.
		f, err := ParseFile(path, src)
		if err != nil || f.AST.Name.Name != p.Name {
			continue
		}
		addTopLevelNames(p.Declared, f.AST)
		if isTest(path) {
			continue
		}

		// A generator cannot overwrite a mark that lives for one build only.
		mayBeOverwritten := l.allBuilds && ast.IsGenerated(f.AST)
		switch {
		case !slices.Contains(built, path):
			f.barred = NotBuilt
		case mayBeOverwritten || f.IsMarkFile():
			f.barred = "its file is generated, and the mark would be lost"
		default:
			f.barred = barred[path]
		}
		p.Files = append(p.Files, f)
	}
	return nil
}

// barredFiles finds the files that must not change because they have a second
// use. It returns the reason for each, by its path.
func (l loader) barredFiles(named, mains []*gocmd.Package) map[string]string {
	barred := map[string]string{}
	for _, p := range l.listing.Deps(slices.Concat(named, mains)...) {
		for _, path := range inFolder(p.Dir, p.EmbedFiles) {
			barred[path] = "its file is data too, through //go:embed, and that would change"
		}
	}
	if !l.allBuilds {
		return barred // an overlay tells a link from its target
	}

	// A link and its target are one file on disk, which can take the marks of one
	// package only. The first to have it keeps it.
	firstPath := map[string]string{} // by the file's real path
	for _, p := range named {
		for _, path := range builtFiles(p) {
			target, err := filepath.EvalSymlinks(path)
			if err != nil {
				continue
			}
			if first, ok := firstPath[target]; ok {
				barred[path] = "its file is, through a link, also " + gocmd.ShortPath(l.goCmd.Dir, first)
			} else {
				firstPath[target] = path
			}
		}
	}
	return barred
}
