// Package unpack opens archives and compressions, inside one another, and
// charges all that they yield to the input's budget.
//
// It prefers a member that is read in place to one that is copied: the members
// of a plain tar file are sections of that file. A member of a compressed stream
// is read as it goes by, and is stored only if its reader must seek.
package unpack

import (
	"cmp"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// An Unpacker opens the archives and compressions of one input.
//
// Its methods return the error that kept them from finishing the content that
// they were given. They report a member's error themselves and go on, unless
// it is really a break in the archive. So each fault is reported once.
type Unpacker struct {
	In *input.Input

	// Claim is shown each file first, with its start and its format, which may be nil.
	// It may take the file, which is then not opened here.
	Claim func(in *input.Input, c input.Content, head []byte, f *magic.Format) (claimed bool, err error)

	// Leaf is given each file that is no archive, and each archive that could
	// not be opened, with the reason.
	Leaf func(u *Unpacker, c input.Content, unopened error) error
}

// An Attempt is the result of trying to read what a signature seems to begin.
type Attempt struct {
	Real bool  // the signature was not there by chance
	Size int64 // the bytes that were read as a member, and need no search
	Work int64 // the bytes that were read or unpacked, other than those in Size
}

// Read opens c by its format, and all that is in it.
func (u *Unpacker) Read(c input.Content) error {
	if c.Depth > input.SmallDepth {
		u.In.Budget.TakeTurn()
	}
	head, err := c.Head()
	if err != nil && len(head) == 0 {
		return err
	}
	f := magic.Sniff(head)
	if claimed, err := u.Claim(u.In, c, head, f); claimed {
		return err
	}
	switch {
	case f == nil:
		return u.Leaf(u, c, nil)
	case f.Role == magic.Closed:
		return u.Leaf(u, c, input.CannotOpen(f))
	case c.Depth >= input.MaxDepth:
		return input.ErrDepth
	case f == magic.Tar:
		return u.readTar(c)
	case f == magic.Ar:
		return u.readAr(c)
	case f.Role == magic.Stream:
		return u.readCompressed(c, f)
	default:
		return u.readIndexed(c, f)
	}
}

// readIndexed reads an archive whose directory comes last, and so must be stored.
func (u *Unpacker) readIndexed(c input.Content, f *magic.Format) error {
	c, broken := u.In.Keep(c)
	if c.Store == nil {
		return broken
	}
	defer c.Store.Release()
	if f == magic.Zip {
		return cmp.Or(broken, u.readZip(c))
	}
	a, err := u.ReadArchive(f, c)
	if !a.Real {
		return u.Leaf(u, c, cmp.Or(broken, err))
	}
	u.readRest(c, a.Size)
	return cmp.Or(broken, err)
}

// ReadArchive reads the archive that the stored content c starts with, and
// finds where it ends.
func (u *Unpacker) ReadArchive(f *magic.Format, c input.Content) (Attempt, error) {
	switch f {
	case magic.SevenZip:
		return u.readSevenZip(c)
	case magic.Squashfs:
		return u.readSquashfs(c)
	}
	return u.readEmbeddedZip(c)
}

// readRest reads what the stored archive c has from offset on as one more
// member, unless that is only padding.
func (u *Unpacker) readRest(c input.Content, offset int64) {
	rest := c.Tail(offset)
	if u.In.Open(rest).SkipZeros() == nil {
		u.In.Report(rest, u.Read(rest))
	}
}
