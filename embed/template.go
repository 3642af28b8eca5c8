package embed

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

// maxLinks is how often a program is linked, with other hosts each time, before
// its mark is given up.
const maxLinks = 4

// A template is a program that was linked with graphs in its hosts, and read
// back. If those are blanks, it serves every value with that many pieces.
// Otherwise they are one value's own.
type template struct {
	choice
	mode       mode
	linked     gocmd.Linked
	blanks     *stamp.Binary // nil if the mode is compiled
	unverified string        // why the graphs could not be read back, or ""

	layouts memo[struct{}, layouts] // made only for a ledger
}

// content returns the copy for v.
func (t *template) content(r request, v mark.Value) (io.WriterTo, error) {
	if t.mode == compiled {
		return fileContent(t.linked.Program), nil
	}
	return t.blanks.StampWithID(r.Key.Split(v))
}

// close closes the linked file, if it is open.
func (t *template) close() {
	if t.blanks != nil {
		t.blanks.Close()
	}
}

// A choice is the hosts of one program, and their files with the graphs in them.
type choice struct {
	Hosts []Host
	Files gocmd.Overlay

	Sources map[string][sha256.Size]byte // the digests of those files without the graphs
}

// newChoice keeps of a draft what a link and the cache need.
func (r request) newChoice(d draft) choice {
	c := choice{Hosts: r.hosts(d.placed), Files: changedFiles(d.edits), Sources: map[string][sha256.Size]byte{}}
	for _, e := range d.edits {
		c.Sources[e.File.Path] = sha256.Sum256(e.File.Src)
	}
	return c
}

// An outcome is what came of linking a program in one mode. Graphs that do not
// survive the link are no error yet, since another mode may do better.
type outcome struct {
	template *template       // nil unless every graph was read back
	lost     []*program.Func // otherwise, the hosts that were tried in vain
}

// marked reports whether the outcome has a template.
func (o outcome) marked() bool { return o.template != nil }

// copyTemplate returns a template for the copy that r asks for. It prefers one with
// blanks, which later values can share, and otherwise compiles the value in.
func (b *Builder) copyTemplate(ctx context.Context, r request, at target) (*template, error) {
	if r.Key != nil && b.checkStampable() == nil {
		o, err := b.sharedTemplate(ctx, r.in(stamped), at)
		if err != nil {
			return nil, err
		}
		if o.marked() {
			return o.template, nil
		}
	}

	r = r.in(compiled)
	search, err := b.newHostSearch(r, at.main)
	if err != nil {
		return nil, err
	}
	o, err := b.link(ctx, search, at, at.dir)
	if err != nil {
		return nil, err
	}
	if !o.marked() {
		return nil, b.whyUnmarked(r, at, o.lost)
	}
	return o.template, nil
}

// masterTemplate returns the template of a master.
func (b *Builder) masterTemplate(ctx context.Context, r request, at target) (*template, error) {
	o, err := b.sharedTemplate(ctx, r, at)
	if err != nil {
		return nil, err
	}
	if !o.marked() {
		return nil, b.whyUnmarked(r, at, o.lost)
	}
	return o.template, nil
}

// checkStampable says why the build's target cannot have blanks, if that is so.
func (b *Builder) checkStampable() error {
	return stamp.Supports(b.build.Env.GOOS, b.build.Env.GOARCH, b.build.Flags.Value("buildmode"))
}

// A templateID is all that a Builder's templates with blanks can differ in.
type templateID struct {
	Main, LinkName string
	Mode           mode
	Blanks         int
	Key            string // its fingerprint, or "" for a master
}

// sharedTemplate links a program with blanks, unless the Builder has done so before.
func (b *Builder) sharedTemplate(ctx context.Context, r request, at target) (outcome, error) {
	id := templateID{Main: at.main.ImportPath, LinkName: at.out.LinkName, Mode: r.mode, Blanks: r.graphCount()}
	if r.mode == stamped {
		id.Key = r.Key.Fingerprint()
	}
	return b.templates.get(id, func() (outcome, error) { return b.linkBlanks(ctx, r, at, id) })
}

// linkBlanks links a program with blanks. It takes the hosts of an earlier run, if
// the cache has them: then the go command has compiled these very files before, and
// only links.
func (b *Builder) linkBlanks(ctx context.Context, r request, at target, id templateID) (outcome, error) {
	// The template outlasts this call of Build, and so cannot be in at.dir.
	dir, err := os.MkdirTemp(b.build.Temp, "")
	if err != nil {
		return outcome{}, err
	}
	entry := b.cacheEntry(id, b.sparesMain(at.main))
	if c, ok := entry.read(b.build.Overlay); ok {
		t, missing, err := b.try(ctx, r, at, c, dir)
		if err != nil {
			return outcome{}, err
		}
		if len(missing) == 0 {
			return outcome{template: t}, nil
		}
	}

	search, err := b.newHostSearch(r, at.main)
	if err != nil {
		return outcome{}, err
	}
	if search.sourceMarked {
		// Whether those pieces stay or go depends on the value, so no one template will do.
		return outcome{}, nil
	}
	o, err := b.link(ctx, search, at, dir)
	if err != nil {
		return outcome{}, err
	}
	if o.marked() {
		entry.write(o.template.choice)
	}
	return o, nil
}

// link links a program into dir with the hosts that search finds. If some graphs
// are not in the binary, it excludes their hosts and links again.
func (b *Builder) link(ctx context.Context, search *hostSearch, at target, dir string) (outcome, error) {
	r := search.req
	for range maxLinks {
		d, found, err := search.next(ctx)
		if err != nil {
			return outcome{}, err
		}
		if !found {
			break
		}
		t, missing, err := b.try(ctx, r, at, r.newChoice(d), dir)
		if err != nil {
			return outcome{}, err
		}
		if len(missing) == 0 {
			return outcome{template: t}, nil
		}
		search.exclude(d, missing)

		// If no blank at all is left, the builder rearranges them, and the value had
		// better be compiled in. Nor do other hosts help against -cover or gccgo.
		allBlanksLost := r.mode == stamped && len(missing) == r.graphCount()
		if allBlanksLost || b.build.UsesCoverage() || b.build.UsesGccgo() {
			break
		}
	}
	return outcome{lost: search.lost}, nil
}

// try links a choice into dir, and returns the indexes of the graphs that are
// not in the binary. The template is good only if there are none.
func (b *Builder) try(ctx context.Context, r request, at target, c choice, dir string) (t *template, missing []int, err error) {
	overlay := r.goCmd.Overlay.With(c.Files)
	linked, err := b.build.Link(ctx, at.main, overlay, dir, at.out.LinkName)
	if err != nil {
		return nil, nil, err
	}
	t = &template{choice: c, mode: r.mode, linked: linked}
	if r.mode != compiled {
		t.blanks, missing, err = r.verifyBlanks(linked.Program)
		return t, missing, err
	}

	missing, t.unverified, err = r.verifyBinary(ctx, linked.Program)
	if err != nil || t.unverified == "" {
		return t, missing, err
	}
	// gowm cannot read this kind of binary. It is enough, then, that the builder
	// compiles the files which have the graphs.
	if b.build.Honours(ctx, at.main, overlay, dir+"-canary", at.out.LinkName) {
		missing = nil
	}
	return t, missing, ctx.Err()
}

// whyUnmarked returns the error for a program whose graphs were lost from these hosts.
func (b *Builder) whyUnmarked(r request, at target, lost []*program.Func) error {
	var names []string
	for _, f := range lost {
		names = append(names, fmt.Sprintf("%s.%s", f.Pkg.Name, f.ID.Name))
	}
	tried := strings.Join(names, ", ")
	switch {
	case b.build.UsesCoverage():
		return errors.New("go build ignores overlays under -cover, so the mark was lost and nothing was written; drop -cover, or run gowm embed on a copy and build that")
	case b.build.UsesGccgo():
		return errors.New("gccgo removed the mark when it optimised the program, so nothing was written; drop -compiler=gccgo, or add -gccgoflags=-O0")
	case r.mode == master:
		return advice.Errorf("%s: its blanks cannot be stamped after trying %s, so nothing was written; "+
			"the builder must honour -overlay and leave control flow alone; %s can name another host, and %s compiles each value in",
			at.main.ImportPath, tried, advice.Func, advice.Key)
	}
	return advice.Errorf("%s: the mark is not in the binary after trying %s, so nothing was written; "+
		"the builder must honour -overlay and keep branches, and %s can name another host",
		at.main.ImportPath, tried, advice.Func)
}
