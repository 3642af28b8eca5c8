package walk

import (
	"cmp"
	"io"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// An input is one file on disk, or one stream, while it is being unpacked.
//
// Its methods return the error that kept them from finishing the content that
// they were given. They report a member's error themselves and go on, unless
// it is really a break in the archive. So each fault is reported once.
type input struct {
	*walk
	budget
	skips    int
	inflater io.Reader // for mayBeZlib
}

func (w *walk) newInput(size int64) *input {
	return &input{walk: w, budget: budget{quota: *cmp.Or(w.lowered, &defaultQuota), packed: size}}
}

func (in *input) run(c content) {
	defer func() {
		// One file that trips a reader must not cost a sweep its other findings.
		if recover() != nil {
			in.skip(c.path, errFailed)
		}
	}()
	if err := cmp.Or(in.read(c), in.ended()); err != nil {
		in.skip(c.path, explain(cmp.Or(in.ended(), err)))
	}
	if in.skips > MaxSkips {
		in.skip(c.path, refusef("%d more members were skipped, past the limit of %d reports; unpack it to see which", in.skips-MaxSkips, MaxSkips))
	}
}

// ended returns the reason, if there is one, to read no more of the input.
func (in *input) ended() error { return cmp.Or(in.ctx.Err(), in.exhausted) }

// nextMember must be called before each member, whatever becomes of it.
func (in *input) nextMember() error { return cmp.Or(in.ctx.Err(), in.countMember()) }

// metered charges what is read from r to the budget.
func (in *input) metered(r io.Reader) io.Reader {
	return meter{r, func(n int64) error { return cmp.Or(in.ctx.Err(), in.spend(n)) }}
}

// report tells the caller that the member m was skipped, if err says so.
func (in *input) report(m content, err error) {
	if err == nil || in.ended() != nil {
		return
	}
	in.skips++
	if in.skips <= MaxSkips {
		in.skip(m.path, explain(err))
	}
}

func (in *input) read(c content) error {
	head, err := c.head()
	if err != nil && len(head) == 0 {
		return err
	}
	switch f := magic.Sniff(head); {
	case f == magic.GitPack: // a search would find some versions of some files, at great cost
		return cannotOpen(f)
	case f == nil:
		return in.readLeaf(c, nil)
	case f.Role == magic.Closed:
		return in.readLeaf(c, cannotOpen(f))
	case c.depth >= MaxDepth:
		return errDepth
	case f == magic.Tar:
		return in.readTar(c)
	case f == magic.Ar:
		return in.readAr(c)
	case f.Role == magic.Stream:
		return in.readCompressed(c, f)
	default:
		return in.readIndexed(c, f)
	}
}

// readIndexed reads an archive whose directory comes last, and so must be stored.
func (in *input) readIndexed(c content, f *magic.Format) error {
	c, broken := in.keep(c)
	if c.store == nil {
		return broken
	}
	defer c.store.release()
	if f == magic.Zip {
		return cmp.Or(broken, in.readZip(c))
	}
	a, err := in.readArchive(f, c)
	if !a.real {
		return in.readLeaf(c, cmp.Or(broken, err))
	}
	in.readRest(c, a.size)
	return cmp.Or(broken, err)
}

// readArchive reads the archive that the stored content c starts with, and
// finds where it ends.
func (in *input) readArchive(f *magic.Format, c content) (attempt, error) {
	switch f {
	case magic.SevenZip:
		return in.readSevenZip(c)
	case magic.Squashfs:
		return in.readSquashfs(c)
	}
	return in.readEmbeddedZip(c)
}

// readRest reads what the stored archive c has from offset on as one more
// member, unless that is only padding.
func (in *input) readRest(c content, offset int64) {
	rest := c.from(offset)
	if in.open(rest).skipZeros() == nil {
		in.report(rest, in.read(rest))
	}
}

// readSerial reads the member m of a tar or ar file c. Its bytes come next at
// cur, and data yields them. It returns an error only if c itself is broken.
func (in *input) readSerial(c content, cur *cursor, m content, data io.Reader) error {
	if c.store == nil {
		return in.readStreamed(m, data)
	}
	part := m.within(c, cur.position())
	err := in.read(part)
	if part.size < m.size {
		return errCut
	}
	in.report(m, err)
	return nil
}

// readStreamed is readSerial for a member that cannot be read in place.
func (in *input) readStreamed(m content, data io.Reader) error {
	m.stream = newCursor(data)
	err := in.read(m)
	if broken := m.stream.source.failure(); broken != nil {
		return broken
	}
	in.report(m, err)
	return nil
}
