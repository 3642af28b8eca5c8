// Package unpack opens one archive or compression, and charges all that it yields
// to the input. Each member goes to the input's driver, which decides how to read it.
//
// A function here returns the error that kept it from finishing the archive. It
// reports a member's error itself and goes on, unless that is really a break in the
// archive. So each fault is reported once.
//
// A member is read in place where it can be: the members of a plain tar file are
// sections of that file. A member of a compressed stream is read as it goes by, and
// is stored only if its reader must seek.
package unpack

import (
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// An Attempt is the result of trying to read what a signature seems to begin.
type Attempt struct {
	Real bool  // the signature was not there by chance
	Size int64 // the bytes that were read as a member, and need no search
	Work int64 // the bytes that were read or unpacked, other than those in Size
}

// Try reads the 7z, squashfs or zip archive that the stored content c seems to start
// with, and finds where it ends.
func Try(in *input.Input, f *magic.Format, c input.Content) (Attempt, error) {
	switch f {
	case magic.SevenZip:
		return readSevenZip(in, c)
	case magic.Squashfs:
		return readSquashfs(in, c)
	}
	return readEmbeddedZip(in, c)
}

// Rest reads what the stored archive c has from offset on as one more member,
// unless that is only padding.
func Rest(in *input.Input, c input.Content, offset int64) {
	rest := c.Tail(offset)
	if err := in.Open(rest).SkipZeros(); err == nil {
		in.Report(rest, in.Read(rest))
	}
}
