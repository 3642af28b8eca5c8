package compare

import (
	"context"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/gowm/gowm/internal/overlap"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/shape"
)

// knownWeight is the least that a reference must share with a function for that to
// be subtracted. Go's source is so large that less is often chance.
const knownWeight = 45

// A subtraction is the state of [comparison.subtract]. References are far larger than
// what matched, so it is the matches that are indexed.
type subtraction struct {
	*comparison
	groups [][]*pair // those whose suspects have the same code, as index has them
	index  *overlap.Index
}

// subtract takes out of each pair what a reference has too, and learns which names are
// common. It reads no reference unless something would be listed.
func (c *comparison) subtract(ctx context.Context) error {
	var pairs []*pair
	hasNamesakes := false
	for _, s := range c.suspects {
		subtractIdioms(s.pairs)
		s.pairs = judge(s.pairs)
		pairs = append(pairs, s.pairs...)
		hasNamesakes = hasNamesakes || slices.ContainsFunc(s.packages, func(n *namesake) bool { return n.judge(c.commonNames) != nil })
	}
	if len(pairs) == 0 && !hasNamesakes {
		return nil
	}

	sub := newSubtraction(c, pairs)
	for _, ref := range c.references(ctx) {
		if err := sub.read(ctx, ref); err != nil {
			return err
		}
	}
	for _, s := range c.suspects {
		for _, p := range s.pairs {
			p.dropKnown()
		}
	}
	return ctx.Err()
}

func newSubtraction(c *comparison, pairs []*pair) *subtraction {
	sub := &subtraction{comparison: c}
	groupOf := map[uint64]int{}
	var codes [][]*overlap.Code
	for _, p := range pairs {
		key := p.suspect.code.Key()
		g, known := groupOf[key]
		if !known {
			g = len(codes)
			groupOf[key] = g
			codes = append(codes, []*overlap.Code{p.suspect.code})
			sub.groups = append(sub.groups, nil)
		}
		sub.groups[g] = append(sub.groups[g], p)
	}
	sub.index = overlap.NewIndex(codes)
	return sub
}

// read subtracts one reference. It fails only if ctx ends.
func (sub *subtraction) read(ctx context.Context, ref reference) error {
	t, err := newTree(sub.comparison, ref.path)
	if err != nil {
		sub.notSubtracted(ref.name, err.Error())
		return nil
	}
	if ref.isExcept {
		err = sub.readAnything(ctx, t)
	} else {
		err = sub.readGoFiles(ctx, t)
	}
	sub.result.Subtracted = append(sub.result.Subtracted, ref.name)
	return err
}

// readAnything subtracts all the source in what the user named, which is read as a suspect is.
func (sub *subtraction) readAnything(ctx context.Context, t *tree) error {
	walker := t.walker(func(_ context.Context, _ *file, content walk.File) {
		if content.Kind != input.Text {
			return
		}
		if data, ok := t.readText(content); ok && (source.HasGoName(content.Name) || source.LooksLikeGo(data)) {
			sub.subtractSource(data)
		}
	})
	walker.History = sub.History
	walker.Skip = sub.notSubtracted
	_, err := walker.Walk(ctx, []string{t.side.Path})
	return err
}

// readGoFiles subtracts the Go files in a folder. Unlike a walk, it opens no archives:
// those in Go's own test data would take longer than all its source.
func (sub *subtraction) readGoFiles(ctx context.Context, t *tree) error {
	// A reference that holds one of the sides would excuse every copy.
	t.leaveOut(sub.origin.tree)
	for _, s := range sub.suspects {
		t.leaveOut(s.tree)
	}

	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	defer readers.Wait()
	folder := os.DirFS(t.real)
	return fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		shown := filepath.Join(t.side.Path, name)
		switch {
		case err != nil:
			sub.notSubtracted(shown, input.Unreadable(err).Error())
		case entry.Type().IsRegular() && path.Ext(name) == ".go" && !t.isLeftOut(name) && !sub.isVendoredOrigin(name):
			readers.Go(func() error {
				sub.progress(shown)
				if src, err := fs.ReadFile(folder, name); err != nil {
					sub.notSubtracted(shown, input.Unreadable(err).Error())
				} else {
					sub.subtractSource(src)
				}
				return nil
			})
		}
		return ctx.Err()
	})
}

// isVendoredOrigin reports whether a reference's file is a vendored copy of one of
// the origin's. Go's own source has such copies of several modules.
func (sub *subtraction) isVendoredOrigin(name string) bool {
	_, importPath, isVendored := strings.Cut("/"+path.Dir(name), "/vendor/")
	return isVendored && sub.origin.own.ownerOf(importPath) != ""
}

func (c *comparison) notSubtracted(name, reason string) {
	c.locked(func() { c.result.NotSubtracted = append(c.result.NotSubtracted, Skip{name, reason}) })
}

// subtractSource marks the tokens of pairs that one file of a reference has too.
func (sub *subtraction) subtractSource(src []byte) {
	parsed := shape.Read(src)
	sub.locked(func() {
		for i := range parsed.Funcs {
			sub.commonNames.add(parsed.Funcs[i].FullName())
		}
	})
	for _, fn := range longFunctions(parsed) {
		code := overlap.NewCode(src, fn)
		for _, group := range sub.index.Groups(code) {
			pairs := sub.groups[group]
			found, ok := overlap.Find(pairs[0].suspect.code, code, min(knownWeight, pairs[0].Weight*3/4))
			if !ok {
				continue
			}
			sub.locked(func() {
				for _, p := range pairs {
					p.markKnown(found.Runs)
				}
			})
		}
	}
}

func (p *pair) markKnown(runs []overlap.Run) {
	if p.known == nil {
		p.known = make([]bool, p.suspect.code.Len())
	}
	for _, run := range runs {
		for i := range run.Len {
			p.known[run.A+i] = true
		}
	}
}

// dropKnown weighs a pair again, without the tokens that references have. If those are
// most of it, nothing is left: both sides may have the rest from another version.
func (p *pair) dropKnown() {
	if p.known == nil {
		return
	}
	left := new(overlap.Scale).Weigh(p.suspect.code, p.origin.code, overlap.Without(p.Runs, p.known))
	if 2*left.Tokens < p.Tokens {
		left = overlap.Overlap{}
	}
	p.Overlap = left
	p.known = nil
}
