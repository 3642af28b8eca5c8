package embed

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/module"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/render"
)

// checkFile refuses an [Options.File] that some build would leave out.
func (opts Options) checkFile() error {
	var why string
	switch name := opts.File; {
	case opts.Func != "":
		return advice.Errorf("%s puts the mark in a file of its own, so it does not go with %s; give one of them", advice.File, advice.Func)
	case strings.ContainsAny(name, `/\`):
		why = "it has a folder in it, and the file goes into each package's own"
	case !strings.HasSuffix(name, ".go"):
		why = "it does not end in .go"
	case !program.EveryBuildTakes(name):
		why = "some builds leave out a file that begins with _ or a dot, or ends in _test.go or in a platform such as _linux.go"
	case module.CheckFilePath(name) != nil || name[0] == '-':
		why = "a module cannot have such a file on every system"
	default:
		return nil
	}
	return fmt.Errorf("%s cannot name a mark file: %s; use a name such as watermark.go", opts.File, why)
}

// isTarget reports whether f is a mark file that the request writes.
func (r request) isTarget(f *program.File) bool {
	return filepath.Base(f.Path) == r.File && f.IsMarkFile()
}

// planFiles plans a mark file for each package that needs one.
func (r request) planFiles(ctx context.Context) (*Plan, error) {
	if err := r.checkFile(); err != nil {
		return nil, err
	}
	prog, err := program.LoadSyntax(ctx, r.goCmd, r.patterns, r.File)
	if err != nil {
		return nil, err
	}
	placed, reaches, skipped := place.InFiles(prog, func(p *program.Package) bool {
		src, err := r.goCmd.Overlay.ReadFile(filepath.Join(p.Dir, r.File))
		return err == nil && render.IsMarkFile(src)
	})
	if skipped = slices.Concat(prog.Skipped, skipped); len(placed) == 0 {
		return nil, noHostError(skipped...)
	}
	_, removals, err := r.survey(prog.Named)
	if err == nil {
		err = r.checkNeighbours(prog, removals)
	}
	if err != nil {
		return nil, err
	}
	// What the mark files held goes when they are overwritten, and needs no edit.
	edits, err := r.renderEdits(nil, slices.DeleteFunc(slices.Clone(removals), func(gone removal) bool { return r.isTarget(gone.host.File) }))
	if err != nil {
		return nil, err
	}
	plan := r.newPlan(nil, skipped, removals, edits)
	for _, reach := range reaches {
		plan.Reach = append(plan.Reach, Reach(reach))
	}
	markFile, err := render.MarkFiles(r.mark.Graphs)
	if err != nil {
		return nil, err
	}
	for _, at := range placed {
		if err := r.addFile(plan, at, markFile(at.Pkg.Name)); err != nil {
			return nil, err
		}
	}
	if err := r.compileChanges(ctx, plan); err != nil {
		return nil, err
	}
	return plan, nil
}

// addFile adds a package's mark file to the plan, once the mark is read back from it.
func (r request) addFile(plan *Plan, at place.FilePlacement, src []byte) error {
	path := filepath.Join(at.Pkg.Dir, r.File)
	old, err := r.readMarkFile(path)
	if err != nil {
		return err
	}
	// git may check a file out with other line ends, and sees no change in that.
	unchanged := bytes.Equal(bytes.ReplaceAll(old, []byte("\r\n"), []byte("\n")), src)
	if !unchanged {
		plan.changes = append(plan.changes, atomicfile.Change{Path: path, Old: old, New: src})
		plan.overlay[path] = src
	}
	file, err := program.ParseFile(path, src)
	if err != nil {
		return err
	}
	for i, f := range file.Funcs() {
		if found := r.graphsIn(f); len(found) != 1 || found[0].damaged || r.mark.Index(found[0].number) != i {
			return fmt.Errorf("%s: the mark cannot be read back, so nothing was written; please report it", path)
		}
		h := r.describe(f, f.Decl.Pos())
		h.Package, h.Piece, h.Branches = at.Pkg.Path, r.mark.Piece(i), len(r.mark.Graphs[i])
		h.Existing, h.Added = unchanged, !unchanged
		if !unchanged {
			h.Cost = at.Cost
		}
		plan.Hosts = append(plan.Hosts, h)
	}
	return nil
}

// readMarkFile returns the content of a file that may be overwritten, or nil if
// there is no file.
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
	file, err := program.ParseFile(path, src)
	if err != nil {
		return src, nil // it is damaged, and no build can have its mark
	}
	if !file.IsMarkFile() {
		return nil, fmt.Errorf("%s has been given code of its own, which would be lost; move that to another file", short)
	}
	// The survey has dealt with marks of the request's own kind.
	otherKind := func(s recognize.Sighting) bool {
		return !r.mark.SameKind(s.Kind) && !s.Half && len(s.Numbers[0].Edits) == 0
	}
	for _, f := range file.Funcs() {
		if !r.Replace && slices.ContainsFunc(r.sightings(f), otherKind) {
			return nil, &ConflictError{"a mark of another kind, or under another key", f.ID.Name, short, file.Line(f.Decl.Pos())}
		}
	}
	return src, nil
}

// compileChanges compiles the packages that the plan changes, as they will be.
func (r request) compileChanges(ctx context.Context, plan *Plan) error {
	var dirs []string
	for _, c := range plan.changes {
		dirs = append(dirs, filepath.Dir(c.Path))
	}
	if len(dirs) == 0 {
		return nil
	}
	listing, err := r.goCmd.Under(plan.overlay).ListLoosely(ctx, dirs, "-export")
	if err != nil {
		return err
	}
	for _, p := range listing.Deps(listing.Named...) {
		if p.Error != nil {
			return fmt.Errorf("the code does not compile, so nothing was written; fix that first:\n%s", strings.TrimSpace(p.Error.Err))
		}
		for _, name := range p.EmbedFiles {
			if path := gocmd.Absolute(p.Dir, name); plan.overlay[path] != nil {
				return fmt.Errorf("%s takes in %s through //go:embed, so its data would change; narrow that pattern, or give the mark file a name that it does not match",
					p.ImportPath, gocmd.ShortPath(r.goCmd.Dir, path))
			}
		}
	}
	return nil
}
