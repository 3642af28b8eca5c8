package walk

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// A refusal is an error that is already worded for the user.
type refusal string

func (r refusal) Error() string { return string(r) }

func refusef(format string, args ...any) error { return refusal(fmt.Sprintf(format, args...)) }

const (
	errCut       = refusal("cut short, so only its start was read; get a complete copy")
	errDamaged   = refusal("damaged, so not all of it was read; get another copy, or repair it first")
	errEncrypted = refusal("encrypted; unpack it with its password first")
	errOverlap   = refusal("its members overlap, as those of a zip bomb do; if you trust it, unpack it first")
	errFailed    = refusal("gowm failed on this file; please report it")

	errFalseStarts = refusal("has so many false signatures that not all were tried; split it, and scan the parts")
	errStrayGo     = refusal("holds a Go program in a format that gowm does not know, or without its headers; scan an ELF, PE or Mach-O build of it")
)

var (
	errDepth  = refusef("nested deeper than the limit of %d archives; unpack the outer ones first", MaxDepth)
	errWindow = refusef("compressed with a window over the limit of %s; decompress it first", byteSize(MaxWindow))
)

func tooLarge(limit int64) error {
	return refusef("larger than the limit of %s for this kind of file; split it, or scan its parts", byteSize(limit))
}

func unsupported(format, step string) error {
	return refusef("packed as %s, which gowm cannot open; %s", format, step)
}

func cannotOpen(f *magic.Format) error { return unsupported(f.Name, f.Step) }

func holdsClosed(f *magic.Format, offset int64) error {
	return refusef("has the signature of %s at %#x, which gowm cannot open; %s", f.Name, offset, f.Step)
}

func unreadable(err error) error {
	return refusef("cannot be read: %s; check its permissions and its disk", systemCause(err))
}

func unspillable(err error) error {
	return refusef("cannot be unpacked into the temporary folder: %s; make room there, or set TMPDIR", systemCause(err))
}

// explain words an error for the user. The messages of decoders are left out:
// they may quote the suspect, and the remedy is the same for all.
func explain(err error) error {
	if r, ok := errors.AsType[refusal](err); ok {
		return r
	}
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return unreadable(err)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errCut
	}
	return errDamaged
}

func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

func systemCause(err error) string {
	return strings.TrimSuffix(strings.ToLower(withoutPath(err).Error()), ".")
}

// kindOf says why a file that is neither plain nor a folder is passed over.
func kindOf(mode fs.FileMode) string {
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

func byteSize(n int64) string {
	unit := "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB"} {
		if n < 1024 || n%1024 != 0 {
			break
		}
		n, unit = n/1024, larger
	}
	return fmt.Sprint(n, " ", unit)
}
