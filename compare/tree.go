package compare

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/checkout"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/history"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/story"
	"github.com/gowm/gowm/internal/text"
)

// A tree is one path that was named, with all the files in it.
type tree struct {
	c    *comparison
	side Side

	real    string   // its path with no links, or "-"
	leftOut []string // the names of the files and folders in it that are not its own
}

func newTree(c *comparison, name string) (*tree, error) {
	t := &tree{c: c, side: Side{Path: name}, real: name}
	if name == "-" {
		return t, nil
	}
	// As in a Go pattern, "dir/..." means dir.
	if filepath.Base(name) == "..." {
		t.side.Path = filepath.Dir(name)
	}
	info, err := os.Stat(t.side.Path)
	if os.IsPermission(err) {
		return t, nil // the walk lists it as skipped
	}
	if err != nil {
		return nil, pathError(name, err)
	}
	t.side.Folder = info.IsDir()
	if real, err := input.RealPath(t.side.Path); err == nil {
		t.real = real
	}
	return t, nil
}

func pathError(path string, err error) error {
	return fmt.Errorf("%s: %w", path, input.WithoutPath(err))
}

func (t *tree) isSame(other *tree) bool { return t.real == other.real }

// leaveOut keeps the files of another tree from being read as t's, if it lies in t.
func (t *tree) leaveOut(other *tree) {
	if rel, err := filepath.Rel(t.real, other.real); err == nil && filepath.IsLocal(rel) {
		t.leftOut = append(t.leftOut, filepath.ToSlash(rel))
	}
}

// isIn reports whether name is dir or lies below it. Both are clean, with slashes.
func isIn(name, dir string) bool {
	return dir == "." || name == dir || strings.HasPrefix(name, dir+"/")
}

// A visitor is given each file of a tree, on several goroutines at once.
type visitor func(ctx context.Context, f *file, content walk.File)

// read walks one side of the comparison, and describes it in t.side.
func (t *tree) read(ctx context.Context, visit visitor) error {
	// A folder that merely lies in some clone may be no part of it.
	if clone := checkout.Describe(t.side.Path); t.side.Folder && clone.Top == t.real {
		t.side.Commit = clone.Commit
		t.side.Remote = clone.Remote
	}
	walker := t.walker(visit)
	walker.History = t.c.History
	walker.Digest = t.c.Evidence && t.side.Commit == ""
	walker.Skip = t.c.skip
	walker.Repository = t.noteRepository
	roots, err := walker.Walk(ctx, []string{t.side.Path})
	if err != nil {
		return err
	}
	t.side.SHA256 = roots[0].SHA256
	return nil
}

// walker returns a walker that gives t's own files to visit.
func (t *tree) walker(visit visitor) *walk.Walker {
	return &walk.Walker{
		Stdin:      t.c.Stdin,
		Progress:   t.c.progress,
		Repository: func(*history.Repository) {},
		Visit: func(ctx context.Context, content walk.File) {
			defer walk.Survive(content, t.c.skip)
			t.c.progress(content.Path)
			f := t.newFile(content.ID)
			if !t.owns(f) {
				return
			}
			if content.Kind == input.Text {
				tokens := min(content.Size, source.MaxTokens)
				if t.c.parsing.Acquire(ctx, tokens) != nil {
					return
				}
				defer t.c.parsing.Release(tokens)
			}
			visit(ctx, f, content)
		},
	}
}

func (t *tree) noteRepository(r *history.Repository) {
	t.c.locked(func() {
		t.side.Commits += r.Commits
		t.side.UnreadHistory = t.side.UnreadHistory || !r.Read
		t.side.Shallow = t.side.Shallow || r.Read && r.Shallow
	})
}

// owns reports whether f is to be compared. A loose git object is not: only a
// history gives it a name, without which vendored code looks like a copy.
func (t *tree) owns(f *file) bool {
	isLoose := f.isInNoCommit() && !t.c.History
	return !isLoose && !t.isLeftOut(f.name)
}

func (t *tree) isLeftOut(name string) bool {
	return slices.ContainsFunc(t.leftOut, func(dir string) bool { return isIn(name, dir) })
}

// A file is what is kept of one file, or of one version of it.
type file struct {
	id *walk.Identity

	// name is its path from the top of the tree, in which archives are like folders,
	// and a version lies where it would be checked out. It says what kind of file
	// this is, but two files may have the same.
	name string

	commit     *story.Commit // the first that has it, if it is from a history
	isProgram  bool
	generated  bool
	copyrights []string // those above its package clause, for the origin
	sha256     string   // with [Options.Evidence]
}

func (t *tree) newFile(id *walk.Identity) *file {
	f := &file{id: id}
	if blob := id.Blob(); blob != nil {
		f.commit = blob.Version.First()
	}
	inRepository := false
	for at := range id.Outward() {
		name := at.Name
		if at.In == nil {
			name = t.relative(name)
		}
		if inRepository {
			name = path.Dir(name)
		}
		f.name = path.Join(name, f.name)
		inRepository = at.Version != nil
	}
	return f
}

// fileOutside returns a file in a folder above the origin, as if it were at its top.
func fileOutside(dir, name string) *file {
	return &file{id: &walk.Identity{Path: filepath.Join(dir, name)}, name: name}
}

// relative returns the name that a file on disk has in t.
func (t *tree) relative(name string) string {
	rel, err := filepath.Rel(t.side.Path, filepath.FromSlash(name))
	if err != nil || rel == "." || !filepath.IsLocal(rel) {
		return path.Base(name)
	}
	return filepath.ToSlash(rel)
}

func (f *file) inHistory() bool { return f.id.Blob() != nil }

// isInNoCommit reports whether f is a blob that git has, but no commit.
func (f *file) isInNoCommit() bool { return f.inHistory() && f.commit == nil }

// isUnder reports whether some folder on the way to f has the given name.
func (f *file) isUnder(folder string) bool { return strings.Contains("/"+f.name, "/"+folder+"/") }

func (f *file) isTest() bool { return strings.HasSuffix(f.name, "_test.go") || f.isUnder("testdata") }

// path returns f's path as it is printed. A version is known by its commit, not by its blob.
func (f *file) path() string {
	if f.id.Version != nil && f.commit != nil {
		return f.id.In.Path + "!" + f.id.Name
	}
	return f.id.Path
}

// place returns the place of a function in f.
func (f *file) place(function string, line int) Place {
	p := Place{File: f.path(), Function: function, Line: line, InHistory: f.inHistory(), SHA256: f.sha256}
	p.setCommit(f.commit)
	return p
}

func (p *Place) setCommit(c *story.Commit) {
	if c != nil {
		p.Commit = c.ID
		p.Date = c.Date
	}
}

// age grows from one commit to the next, and is greatest for a file that no commit has.
// Commits on no branch come after all others, as a stranger could not look them up.
func (f *file) age() int64 {
	switch {
	case f.commit == nil:
		return math.MaxInt64
	case f.commit.Aside:
		return 1<<32 + int64(f.commit.Order)
	}
	return int64(f.commit.Order)
}

// earliestFirst orders files by their commits. It does not depend on timing.
func earliestFirst(a, b *file) int {
	return cmp.Or(cmp.Compare(a.age(), b.age()), falseFirst(a.isTest(), b.isTest()), cmp.Compare(a.id.Path, b.id.Path))
}

// presentFirst is like [earliestFirst], but puts the files on disk before all others.
func presentFirst(a, b *file) int {
	return cmp.Or(falseFirst(a.inHistory(), b.inHistory()), earliestFirst(a, b))
}

// keepFirst sets files[key] to f, unless the file that is there comes first by [presentFirst].
func keepFirst[K comparable](files map[K]*file, key K, f *file) {
	if old := files[key]; old == nil || presentFirst(f, old) < 0 {
		files[key] = f
	}
}

// readText returns a text file as UTF-8. If it cannot, it lists the file as skipped.
func (t *tree) readText(content walk.File) (data []byte, ok bool) {
	data = make([]byte, content.Size)
	if _, err := content.ReadAt(data, 0); err != nil && err != io.EOF {
		t.c.skip(content.Path, err.Error())
		return nil, false
	}
	return text.Decode(data), true
}

// fits reports whether src is within the limit on source. If not, it lists the file as skipped.
func (t *tree) fits(content walk.File, src []byte) bool {
	err := source.CheckTokens(src)
	if err != nil {
		t.c.skip(content.Path, err.Error())
	}
	return err == nil
}
