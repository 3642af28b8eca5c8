package embed

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"go/build/constraint"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/mod/module"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/render"
	"github.com/gowm/gowm/internal/write/splice"
)

// checkFile refuses an [Options.File] that is no good name for a mark file.
func (opts Options) checkFile() error {
	if opts.Func != "" {
		return advice.Errorf("%s puts the mark in a file of its own, so it does not go with %s; give one of them", advice.File, advice.Func)
	}
	var why string
	switch name := opts.File; {
	case strings.ContainsAny(name, `/\`):
		why = "it has a folder in it, and the file goes into each package's own"
	case !strings.HasSuffix(name, ".go"):
		why = "it does not end in .go"
	case !program.EveryBuildTakes(name):
		why = "some builds leave out a file that begins with _ or a dot, or ends in _test.go or in a platform such as _linux.go"
	case module.CheckFilePath(name) != nil:
		why = "a module cannot have such a file on every system"
	case !isSafeArgument(name):
		why = "the go command refuses a file that does not begin with a letter or a digit"
	default:
		return nil
	}
	return fmt.Errorf("%s cannot name a mark file: %s; use a name such as watermark.go", opts.File, why)
}

// isSafeArgument reports whether the go command will pass a file's name to the
// compiler, which could take one that begins with a sign for a flag.
func isSafeArgument(name string) bool {
	first, _ := utf8.DecodeRuneInString(name)
	return unicode.IsLetter(first) || unicode.IsDigit(first)
}

// isTarget reports whether f is a mark file that the request writes.
func (r request) isTarget(f *program.File) bool {
	return filepath.Base(f.Path) == r.File && f.IsMarkFile()
}

// planFiles plans a mark file for each package that needs one.
//
// A mark file needs nothing of the rest of its package, which is therefore not
// compiled. That lets it be written before other generators have run.
func (r request) planFiles(ctx context.Context) (*Plan, error) {
	if err := r.checkFile(); err != nil {
		return nil, err
	}
	prog, err := program.LoadSyntax(ctx, r.goCmd, r.patterns, r.File)
	if err != nil {
		return nil, err
	}
	placed, skipped := place.InFiles(prog)
	skipped = slices.Concat(prog.Skipped, skipped)
	if len(placed) == 0 {
		return nil, noHostError(skipped...)
	}

	// Take out the marks that Replace removes. Those in the files that are about to
	// be overwritten need no edit.
	_, removals, err := r.survey(prog.Named)
	if err != nil {
		return nil, err
	}
	warnings, err := r.checkRemaining(prog, removals)
	if err != nil {
		return nil, err
	}
	elsewhere := slices.DeleteFunc(slices.Clone(removals), func(gone removal) bool { return r.isTarget(gone.host.File) })
	edits, err := r.renderEdits(nil, elsewhere)
	if err != nil {
		return nil, err
	}
	plan := r.newPlan(nil, skipped, removals, edits)
	plan.Warnings = warnings

	funcs, err := render.InitFuncs(r.mark.Graphs)
	if err != nil {
		return nil, err
	}
	for _, at := range placed {
		if err := r.addFile(plan, at, funcs); err != nil {
			return nil, err
		}
	}
	if err := r.compileEdited(ctx, edits, plan.overlay); err != nil {
		return nil, err
	}
	return plan, nil
}

// addFile adds a package's mark file, which has these functions, to the plan.
func (r request) addFile(plan *Plan, at place.FilePlacement, funcs string) error {
	pkg := at.Pkg
	path := filepath.Join(pkg.Dir, r.File)
	old, err := r.readMarkFile(path)
	if err != nil {
		return err
	}
	overwritten, err := r.otherKindsIn(pkg, path, old)
	if err != nil {
		return err
	}
	plan.Removed = append(plan.Removed, overwritten...)

	// git may check a file out with other line ends, and sees no change in that.
	oldText := bytes.ReplaceAll(old, []byte("\r\n"), []byte("\n"))
	file := render.MarkFile{Package: pkg.Name, Constraint: pkg.MarkFile.Constraint, GoVersion: pkg.MarkFile.GoVersion, Funcs: funcs}
	text := file.Text(oldText)
	changed := !bytes.Equal(text, oldText)
	if changed {
		if err := r.checkHarmless(pkg, path); err != nil {
			return err
		}
		plan.changes = append(plan.changes, atomicfile.Change{Path: path, Old: old, New: text})
		plan.overlay[path] = text
	}

	hosts, err := r.readBack(path, text)
	if err != nil {
		return err
	}
	for _, h := range hosts {
		h.Package = pkg.Path
		h.Existing = !changed
		h.Added = changed
		if changed {
			h.Cost = at.Cost
		}
		plan.Hosts = append(plan.Hosts, h)
	}

	// Whoever imports the package links its init functions.
	if pkg.Name != "main" && len(pkg.Entries) > 0 {
		plan.Reach = append(plan.Reach, Reach{Package: pkg.Path, Exported: len(pkg.Entries)})
	}
	return nil
}

// readMarkFile returns the content of the mark file at path, or nil if there is no
// file. It fails if what is there must not be overwritten.
func (r request) readMarkFile(path string) ([]byte, error) {
	short := gocmd.ShortPath(r.goCmd.Dir, path)
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is a folder or a link, so it is not overwritten; give the mark file another name", short)
	}
	src, err := r.goCmd.Overlay.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case !render.IsMarkFile(src):
		return nil, fmt.Errorf("%s is not a file that gowm generated, so it is not overwritten; give the mark file another name", short)
	}
	if file, err := program.ParseFile(path, src); err == nil && !file.IsMarkFile() {
		return nil, fmt.Errorf("%s has been given code of its own, which would be lost; move that to another file", short)
	}
	return src, nil
}

// otherKindsIn returns the functions of pkg's old mark file that hold a mark of
// another kind, which is lost when the file is overwritten. Without Replace, that is
// a conflict. The survey has dealt with marks of the request's own kind.
func (r request) otherKindsIn(pkg *program.Package, path string, old []byte) ([]Host, error) {
	file, err := program.ParseFile(path, old)
	if err != nil {
		return nil, nil // it is missing or damaged, and no build can have its mark
	}
	var hosts []Host
	for _, e := range r.otherGraphsIn(file.Funcs()) {
		if e.damaged {
			continue // it may have been of the request's kind
		}
		h := r.describe(e.host, e.host.Decl.Pos())
		if !r.Replace {
			const what = "a mark of another kind, or under another key"
			return nil, &ConflictError{Mark: what, Function: h.Function, Path: h.Path, Line: h.Line, OtherKind: true}
		}
		h.Package = pkg.Path
		h.Branches = e.branches
		h.Existing = true
		hosts = append(hosts, h)
	}
	return hosts, nil
}

// checkHarmless fails if writing pkg's mark file at path would change what the
// program does, or keep it from being built.
func (r request) checkHarmless(pkg *program.Package, path string) error {
	short := gocmd.ShortPath(r.goCmd.Dir, path)
	if by := pkg.MarkFile.EmbeddedBy; by != "" {
		return fmt.Errorf("%s would change the data of %s; narrow that pattern, or give the mark file a name that it does not match", short, by)
	}
	if builds := pkg.MarkFile.Constraint; builds != nil {
		if _, err := constraint.Parse("//go:build " + builds.String()); err != nil {
			return fmt.Errorf("%s cannot say which builds have its package: %w; give the package a file that every build takes", short, err)
		}
	}
	entries, err := os.ReadDir(pkg.Dir)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if e.Name() != r.File && strings.EqualFold(e.Name(), r.File) {
			return fmt.Errorf("%s differs from %s only in case, which the go command refuses; give the mark file another name", short, e.Name())
		}
	}
	return nil
}

// readBack reads the mark from the new text of a mark file, and returns the
// functions that hold it, one for each graph.
func (r request) readBack(path string, text []byte) ([]Host, error) {
	file, err := program.ParseFile(path, text)
	if err != nil {
		return nil, err
	}
	var hosts []Host
	for i, f := range file.Funcs() {
		found := r.graphsIn(f)
		if len(found) != 1 || found[0].damaged || r.mark.Index(found[0].number) != i {
			return nil, fmt.Errorf("%s: the mark cannot be read back, so nothing was written; please report it", path)
		}
		h := r.describe(f, f.Decl.Pos())
		h.Piece = r.mark.Piece(i)
		h.Branches = len(r.mark.Graphs[i])
		hosts = append(hosts, h)
	}
	return hosts, nil
}

// compileEdited compiles the packages whose own files lose a mark, under an overlay
// with all the changes. It passes over those that only other builds have.
func (r request) compileEdited(ctx context.Context, edits []*splice.Edit, overlay gocmd.Overlay) error {
	var dirs []string
	for _, e := range edits {
		if !e.Delete {
			dirs = append(dirs, filepath.Dir(e.File.Path))
		}
	}
	if len(dirs) == 0 {
		return nil
	}
	listing, err := r.goCmd.Under(overlay).ListLoosely(ctx, dirs, "-export")
	if err != nil {
		return err
	}
	built := slices.DeleteFunc(listing.Named, func(p *gocmd.Package) bool { return !p.HasCode() })
	for _, p := range listing.Deps(built...) {
		if p.Error != nil {
			return fmt.Errorf("the code does not compile, so nothing was written; fix that first:\n%s", strings.TrimSpace(p.Error.Err))
		}
		for _, name := range p.EmbedFiles {
			if path := gocmd.Absolute(p.Dir, name); overlay[path] != nil {
				return fmt.Errorf("%s takes in %s through //go:embed, so its data would change; narrow that pattern",
					p.ImportPath, gocmd.ShortPath(r.goCmd.Dir, path))
			}
		}
	}
	return nil
}
