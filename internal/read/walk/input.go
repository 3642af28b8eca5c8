package walk

import (
	"cmp"
	"io"
)

// An input is one file on disk, or one stream, while it is being unpacked.
//
// Its methods return the error that kept them from finishing the content that
// they were given. They report a member's error themselves and go on, unless
// it is really a break in the archive. So each fault is reported once.
type input struct {
	*walk
	budget
	skips int
}

func (w *walk) newInput(size int64) *input {
	return &input{walk: w, budget: budget{quota: *cmp.Or(w.lowered, &defaultQuota), packed: size}}
}

func (in *input) run(c content) {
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
	f := sniff(head)
	switch {
	case f == plain:
		return cmp.Or(in.readPlain(c, head), err)
	case c.depth >= MaxDepth:
		return errDepth
	}
	switch f {
	case tarFormat:
		return in.readTar(c)
	case arFormat:
		return in.readAr(c)
	case zipFormat:
		return in.readZip(c)
	case gzipFormat, bzip2Format, xzFormat, zstdFormat:
		return in.readCompressed(c, f)
	}
	return unsupported(string(f))
}

// Unwanted is the reason for passing over a file that [Walker.Want] declines.
const Unwanted = "not a kind of file that can hold a mark"

func (in *input) readPlain(c content, head []byte) (err error) {
	limit := in.Want(c.name, head)
	var kept content
	if limit != 0 {
		kept, err = in.keep(c, max(limit, -limit))
	}
	if kept.store != nil {
		defer kept.store.release()
		c, head = kept, nil // reading on has overwritten a stream's head
		if in.ended() == nil {
			in.visit(c)
		}
	} else if limit == 0 || limit < 0 && err == tooLarge(-limit) {
		err = nil
		in.pass(c.path, Unwanted)
	}

	// A program or a script may carry a zip at its end. Looking costs one small
	// read in a store, but would mean unpacking all of a stream.
	if c.store == nil || !endsInZip(c, head) {
		return err
	}
	if c.depth >= MaxDepth {
		return errDepth
	}
	return cmp.Or(err, in.readZip(c))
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
