package embed

import (
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"os"

	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

// A template is a program that was linked with graphs in its hosts, and read
// back. If those are blanks, it serves every value with that many pieces.
// Otherwise they are one value's own.
type template struct {
	choice
	linked     gocmd.Linked
	blanks     *stamp.Binary // nil if the value is compiled in
	unverified string

	series memo[struct{}, series] // made only for a ledger
}

// A choice is the hosts of one program, and their files with the graphs in them.
type choice struct {
	Hosts []Host
	Files gocmd.Overlay

	Sources map[string][sha256.Size]byte // the digests of those files without the graphs
}

func (r request) newChoice(d draft) choice {
	c := choice{r.hosts(d.placed), changedFiles(d.edits), map[string][sha256.Size]byte{}}
	for _, e := range d.edits {
		c.Sources[e.File.Path] = sha256.Sum256(e.File.Src)
	}
	return c
}

// A templateID is all that a Builder's templates with blanks can differ in.
type templateID struct {
	Main, LinkName string
	Blanks         int
	Key            string // its fingerprint, or "" for a master
}

func (at target) templateID(r request) templateID {
	id := templateID{Main: at.main.ImportPath, LinkName: at.out.LinkName, Blanks: len(r.mark.Graphs)}
	if r.Key != nil {
		id.Key = r.Key.Fingerprint()
	}
	return id
}

func (t *template) close() {
	if t != nil && t.blanks != nil {
		t.blanks.Close()
	}
}

// content returns the copy for v.
func (t *template) content(r request, v mark.Value) (io.WriterTo, error) {
	if t.blanks == nil {
		return fileContent(t.linked.Program), nil
	}
	return t.blanks.StampWithID(r.Key.Split(v))
}

// errNoBlanks means that a program may yet take a value that is compiled in.
var errNoBlanks = errors.New("its blanks cannot be stamped")

// blankTemplate returns the template with a blank for each of the mark's
// pieces, or nil if the value must be compiled in.
func (b *Builder) blankTemplate(ctx context.Context, r request, at target) (*template, error) {
	if r.Key == nil || b.stampable() != nil {
		return nil, nil
	}
	r.blank = true
	return b.templates.get(at.templateID(r), func() (*template, error) {
		t, err := b.linkBlanks(ctx, r, at)
		if errors.Is(err, errNoBlanks) {
			return nil, nil
		}
		return t, err
	})
}

// linkBlanks is link with the hosts of an earlier run, if the cache has them.
// Then the go command has compiled these very files before, and only links.
func (b *Builder) linkBlanks(ctx context.Context, r request, at target) (*template, error) {
	dir, err := os.MkdirTemp(b.temp, "")
	if err != nil {
		return nil, err
	}
	entry := b.cacheEntry(at.templateID(r), b.sparesMain(at.main))
	if c, ok := entry.read(b.build.Overlay); ok {
		t, missing, err := b.try(ctx, r, at, c, dir)
		if err != nil || len(missing) == 0 {
			return t, err
		}
	}
	t, err := b.link(ctx, r, at, dir)
	if err == nil {
		entry.write(t.choice)
	}
	return t, err
}
