package compare

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/gowm/gowm/internal/overlap"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/shape"
)

// An origin is the author's code. Nothing in it changes once it has been read.
type origin struct {
	*tree

	// byKey has each different function where it first appeared, by [overlap.Code.Key].
	byKey map[uint64]*function

	// groups has those functions as index has them: the versions of each, the earliest first.
	groups [][]*function
	index  *overlap.Index

	// declared has the functions that a program can link, by name and then by folder.
	declared map[string]map[string]*function
	present  map[site]bool // those of them that are not only in its history

	goMods  []goMod
	own     moduleSet // every path that one of its modules has had
	foreign moduleSet // the modules that it requires or did, and those that it has copies of

	otherText map[string]bool // the paths of its text files that are of no use
	licences  []licence
	marks     map[string]*function // the holder of each plain mark, by its value
}

// A site is the line on which a function is declared.
type site struct {
	lineage
	line int
}

func newOrigin(t *tree) *origin {
	return &origin{
		tree:      t,
		byKey:     map[uint64]*function{},
		present:   map[site]bool{},
		declared:  map[string]map[string]*function{},
		own:       moduleSet{},
		foreign:   moduleSet{},
		otherText: map[string]bool{},
		marks:     map[string]*function{},
	}
}

func (c *comparison) readOrigin(ctx context.Context) error {
	o := c.origin
	o.leaveOutOtherClones()
	if err := o.read(ctx, o.visit); err != nil {
		return err
	}
	// A program may hide in the origin's pictures and data, but only its source matters.
	c.result.Skipped = slices.DeleteFunc(c.result.Skipped, func(s Skip) bool { return o.otherText[s.Path] })

	if len(o.byKey)+len(o.declared) == 0 {
		if len(c.result.Skipped) > 0 {
			c.result.sort()
			return fmt.Errorf("cannot read the origin: %s: %s", c.result.Skipped[0].Path, c.result.Skipped[0].Reason)
		}
		return fmt.Errorf("%s has no Go functions, other than generated and vendored ones; name the folder of your own source first, and the suspects after it", o.side.Path)
	}
	o.findModules()
	o.makeIndex()
	return nil
}

// leaveOutOtherClones keeps the submodules and other clones that lie in a clone from
// being taken for its author's code. Whoever shares code with those took it from elsewhere.
func (o *origin) leaveOutOtherClones() {
	if _, err := os.Lstat(filepath.Join(o.real, ".git")); err != nil {
		return
	}
	// What cannot be listed here is named as skipped when the origin is read.
	fs.WalkDir(os.DirFS(o.real), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != ".git" {
			return nil
		}
		if clone := path.Dir(name); clone != "." && !o.isLeftOut(clone) {
			o.leftOut = append(o.leftOut, clone)
			o.side.OtherClones = append(o.side.OtherClones, clone)
		}
		if entry.IsDir() {
			return fs.SkipDir
		}
		return nil
	})
	o.leftOut = append(o.leftOut, ".git/modules") // the histories of its submodules
}

func (o *origin) visit(_ context.Context, f *file, content walk.File) {
	// What is vendored is not the author's, and a blob in no commit could be anything.
	if content.Kind != input.Text || f.isUnder("vendor") || f.isInNoCommit() {
		return
	}
	isWhole := f.id.In == nil && !o.side.Folder
	isGo := source.HasGoName(content.Name) || isWhole
	isGoMod := content.Name == "go.mod" && !f.isUnder("testdata")
	isLicence := hasLicenceName(content.Name) && path.Dir(f.name) == "."
	if !isGo && !isGoMod && !isLicence {
		o.c.locked(func() { o.otherText[content.Path] = true })
		return
	}
	data, ok := o.readText(content)
	if !ok {
		return
	}
	switch {
	case isGo && !o.fits(content, data):
	case isGo:
		f.sha256 = o.digest(content)
		o.addSource(f, data)
	case isGoMod:
		o.addGoMod(f, data)
	default:
		o.addLicence(f, data)
	}
}

func (o *origin) addSource(f *file, src []byte) {
	o.c.locked(func() { o.side.Sources++ })
	if o.c.Evidence {
		o.addMarks(f, src)
	}
	if isGenerated(src) {
		return
	}
	f.copyrights = copyrightLines(header(src))
	parsed := shape.Read(src)
	for _, fn := range longFunctions(parsed) {
		o.addCode(f, src, fn)
	}
	if !f.isTest() {
		o.c.locked(func() { o.addNames(f, parsed) })
	}
}

// addCode keeps a function, unless the same code appeared earlier.
func (o *origin) addCode(f *file, src []byte, parsed *shape.Func) {
	fn := newFunction(f, parsed)
	fn.code = overlap.NewCode(src, parsed)
	key := fn.code.Key()
	o.c.locked(func() {
		if old := o.byKey[key]; old != nil && earliestFunction(old, fn) <= 0 {
			return
		}
		if o.c.Evidence {
			fn.text = newExcerpt(src, parsed)
		}
		o.byKey[key] = fn
	})
}

func (o *origin) addNames(f *file, parsed *shape.File) {
	folder := path.Dir(f.name)
	for i := range parsed.Funcs {
		fn := newFunction(f, &parsed.Funcs[i])
		if !f.inHistory() {
			o.present[site{fn.lineage(), fn.line}] = true
		}
		if o.declared[fn.name] == nil {
			o.declared[fn.name] = map[string]*function{}
		}
		if old := o.declared[fn.name][folder]; old == nil || earliestFunction(fn, old) < 0 {
			o.declared[fn.name][folder] = fn
		}
	}
}

// makeIndex groups the functions by their lineage, and indexes them.
func (o *origin) makeIndex() {
	groupOf := map[lineage]int{}
	var codes [][]*overlap.Code
	for _, fn := range slices.SortedFunc(maps.Values(o.byKey), earliestFunction) {
		key := fn.lineage()
		g, known := groupOf[key]
		if !known {
			g = len(codes)
			groupOf[key] = g
			codes = append(codes, nil)
			o.groups = append(o.groups, nil)
		}
		codes[g] = append(codes[g], fn.code)
		o.groups[g] = append(o.groups[g], fn)
	}
	o.index = overlap.NewIndex(codes)
}

// A match is the function of the origin that shares the most with some code.
type match struct {
	origin *function
	overlap.Overlap
}

// match returns the match for code, or nil if there is none worth keeping. Among
// equally good functions, it takes the one that is spelt most alike, and then the earliest.
func (o *origin) match(code *overlap.Code) *match {
	var candidates []*function
	if same := o.byKey[code.Key()]; same != nil {
		candidates = append(candidates, same)
	} else {
		for _, c := range o.index.Candidates(code) {
			candidates = append(candidates, o.groups[c.Group][c.Version])
		}
	}
	var best *match
	for _, fn := range candidates {
		found, ok := overlap.Find(code, fn.code, minWeight)
		if !ok {
			continue
		}
		m := &match{fn, found}
		if best == nil || bestMatchFirst(m, best) < 0 {
			best = m
		}
	}
	return best
}

func bestMatchFirst(a, b *match) int {
	return cmp.Or(b.Weight-a.Weight, b.Tokens-a.Tokens, b.Same-a.Same, earliestFunction(a.origin, b.origin))
}
