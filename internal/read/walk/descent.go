package walk

import (
	"cmp"

	"github.com/gowm/gowm/internal/read/walk/history"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/search"
	"github.com/gowm/gowm/internal/read/walk/unpack"
)

// A descent goes down into one input, through archives and compressions. It is the
// [input.Driver]: whatever unpack, search and history find comes back to its Read,
// which alone chooses the next step.
type descent struct {
	*walk
	in      *input.Input
	members *history.Finder // the repositories among the input's members
}

// newDescent prepares to read an input of the given size, with limits of its own.
func (w *walk) newDescent(size int64) *descent {
	d := &descent{walk: w, members: history.NewFinder(w.wanted)}
	d.in = input.New(w.ctx, d, w.limits, size)
	return d
}

// readInput reads c, which is the whole of the input.
func (d *descent) readInput(c input.Content) {
	d.run(c.ID.Path, func() error { return d.Read(c) })
}

// run calls read, and then reads the repositories among the members that it met.
// They can be read only when all their files have gone by, and share the input's limits.
func (d *descent) run(path string, read func() error) {
	defer d.members.Close()
	d.in.Run(path, func() error {
		err := read()
		for r := d.members.Next(); r != nil; r = d.members.Next() {
			d.in.Report(input.Content{ID: r.ID}, d.readRepository(r))
		}
		return err
	})
}

// Read opens c by its format, with all that is in it.
func (d *descent) Read(c input.Content) error {
	d.in.Enter(c)
	head, err := c.Head()
	if err != nil && len(head) == 0 {
		return err
	}
	format := magic.Sniff(head)

	// Git's own files are put aside, to be read together.
	claimed, err := d.finderOf(c).Claim(d.in, c, head, format)
	if claimed {
		return err
	}

	if format == nil {
		return d.Search(c)
	}
	if format.Role == magic.Closed {
		return search.File(d.in, c, input.CannotOpen(format))
	}
	if err := d.in.MayOpen(c); err != nil {
		return err
	}
	switch {
	case format.Role == magic.Stream:
		return d.readCompressed(c, format)
	case format == magic.Tar:
		return unpack.Tar(d.in, c)
	case format == magic.Ar:
		return unpack.Ar(d.in, c)
	}
	return d.readIndexed(c, format)
}

// Search visits c, and looks inside it at every offset.
func (d *descent) Search(c input.Content) error { return search.File(d.in, c, nil) }

// readCompressed reads what c decompresses to.
func (d *descent) readCompressed(c input.Content, format *magic.Format) error {
	r, err := unpack.Decompress(d.in, format, d.in.Open(c), unpack.Alone)
	if err != nil {
		return err
	}
	defer r.Close()
	return d.Read(c.Unpacked(r))
}

// readIndexed reads an archive whose directory comes last, and so must be stored.
// If its stream breaks, what came is read all the same.
func (d *descent) readIndexed(c input.Content, format *magic.Format) error {
	c, broken := d.in.Keep(c)
	if c.Store == nil {
		return broken
	}
	defer c.Store.Release()
	if format == magic.Zip {
		err := unpack.Zip(d.in, c)
		return cmp.Or(broken, err)
	}
	attempt, err := unpack.Try(d.in, format, c)
	if !attempt.Real {
		return search.File(d.in, c, cmp.Or(broken, err))
	}
	unpack.Rest(d.in, c, attempt.Size)
	return cmp.Or(broken, err)
}

// Link passes over a link in an archive. It may stand for a part of a repository.
func (d *descent) Link(c input.Content, target string) {
	d.Pass(c.ID.Path, "a link")
	d.members.NoteLink(c, target)
}

// finderOf returns the finder that gathers the repository which c may be a part of.
func (d *descent) finderOf(c input.Content) *history.Finder {
	if c.Local != "" {
		return d.onDisk
	}
	return d.members
}

// readRepository reads every version in r, if its history is wanted, and then tells the caller of r.
func (d *descent) readRepository(r *history.Repository) error {
	defer r.Close()
	err := r.Unpack(d.in, d.progress)
	d.submodules.Add(r)
	d.waitForVisits()
	d.tellRepository(r)
	return err
}

// readRepositoriesOnDisk reads each as an input of its own, once all folders are listed.
func (w *walk) readRepositoriesOnDisk() {
	// The repository of a linked worktree or a submodule may lie outside the paths.
	for dirs := w.onDisk.Outside(); len(dirs) > 0; dirs = w.onDisk.Outside() {
		for _, dir := range dirs {
			w.wanted.Name(dir)
			w.folder(dir, dir)
		}
		w.readListed()
	}
	for r := w.onDisk.Next(); r != nil; r = w.onDisk.Next() {
		r.Trees = w.listedTrees(r.Trees)
		d := w.newDescent(r.Size())
		d.run(r.Path, func() error { return d.readRepository(r) })
	}
}

// listedTrees returns the trees that were scanned. The files beside a .git were not,
// if only the .git was named.
func (w *walk) listedTrees(trees []history.Tree) []history.Tree {
	var listed []history.Tree
	for _, tree := range trees {
		if w.wasListed(cmp.Or(tree.Prefix, ".")) {
			listed = append(listed, tree)
		}
	}
	return listed
}

// skipMissingSubmodules names the submodules that are in none of the repositories that were read.
func (w *walk) skipMissingSubmodules() {
	for _, s := range w.submodules.Missing() {
		w.Skip(s.Path, s.Reason)
	}
}
