package input

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// A Refusal is an error that is already worded for the user.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// Refusef returns a Refusal with a formatted text.
func Refusef(format string, args ...any) error { return Refusal(fmt.Sprintf(format, args...)) }

const (
	ErrCut       = Refusal("cut short, so only its start was read; get a complete copy")
	ErrDamaged   = Refusal("damaged, so not all of it was read; get another copy, or repair it first")
	ErrEncrypted = Refusal("encrypted; unpack it with its password first")
	ErrOverlap   = Refusal("its members overlap, as those of a zip bomb do; if you trust it, unpack it first")
	errFailed    = Refusal("gowm failed on this file; please report it")

	ErrFalseStarts = Refusal("has so many false signatures that not all were tried; split it, and scan the parts")
	ErrStrayGo     = Refusal("holds a Go program in a format that gowm does not know, or without its headers; scan an ELF, PE or Mach-O build of it")
)

var (
	ErrDepth  = Refusef("nested deeper than the limit of %d archives; unpack the outer ones first", MaxDepth)
	ErrWindow = Refusef("compressed with a window over the limit of %s; decompress it first", ByteSize(MaxWindow))
)

// TooLarge is the refusal of a file that is over the limit for its kind.
func TooLarge(limit int64) error {
	return Refusef("larger than the limit of %s for this kind of file; split it, or scan its parts", ByteSize(limit))
}

// Unsupported is the refusal of a format that gowm cannot open. step says what the user can do.
func Unsupported(format, step string) error {
	return Refusef("packed as %s, which gowm cannot open; %s", format, step)
}

// CannotOpen is the refusal of a file that starts as the closed format f.
func CannotOpen(f *magic.Format) error { return Unsupported(f.Name, f.Step) }

// HoldsClosed is the refusal of a file that has the closed format f at an offset.
func HoldsClosed(f *magic.Format, offset int64) error {
	return Refusef("has the signature of %s at %#x, which gowm cannot open; %s", f.Name, offset, f.Step)
}

// Unreadable is the refusal of a file that the system will not read.
func Unreadable(err error) error {
	return Refusef("cannot be read: %s; check its permissions and its disk", systemCause(err))
}

// Unspillable is the refusal of a member that the temporary folder will not take.
func Unspillable(err error) error {
	return Refusef("cannot be unpacked into the temporary folder: %s; make room there, or set TMPDIR", systemCause(err))
}

// explain words an error for the user. The messages of decoders are left out:
// they may quote the suspect, and the remedy is the same for all.
func explain(err error) error {
	if r, ok := errors.AsType[Refusal](err); ok {
		return r
	}
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return Unreadable(err)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return ErrCut
	}
	return ErrDamaged
}

// WithoutPath returns the cause of an error about a file, without the file's name.
func WithoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// systemCause returns the system's words for an error, to stand in a sentence.
func systemCause(err error) string {
	return strings.TrimSuffix(strings.ToLower(WithoutPath(err).Error()), ".")
}

// ByteSize spells n in the largest unit that divides it, as in "128 MiB".
func ByteSize(n int64) string {
	unit := "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB"} {
		if n < 1024 || n%1024 != 0 {
			break
		}
		n /= 1024
		unit = larger
	}
	return fmt.Sprint(n, " ", unit)
}

// KindOf says why a file that is neither plain nor a folder is passed over.
func KindOf(mode fs.FileMode) string {
	switch {
	case mode&fs.ModeSymlink != 0:
		return "a link"
	case mode&fs.ModeNamedPipe != 0:
		return "a pipe"
	case mode&fs.ModeSocket != 0:
		return "a socket"
	}
	return "a device"
}
