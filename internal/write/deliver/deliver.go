// Package deliver puts a finished copy in place. Every copy, built or stamped,
// takes the same steps in the same order:
//
//  1. [Check] its path. A command checks all of its paths before it goes on, so
//     one that is refused has created nothing.
//  2. Make its folder.
//  3. Hash it, once.
//  4. Record it in the ledger, if there is one.
//  5. Write it.
//
// So a failure or a kill can leave a line without a copy, but never a copy
// without a line. [File] takes steps 2 to 5, and [Copy.WriteTo] steps 3 to 5.
package deliver

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gowm/gowm/internal/atomicfile"
)

// A Copy is a program that must have its line in a ledger before it is written.
type Copy struct {
	Content io.WriterTo // gives the same bytes at each call
	Record  func(sum [sha256.Size]byte) error
}

// WriteTo hashes the copy, records it, and only then writes it to w.
func (c Copy) WriteTo(w io.Writer) (int64, error) {
	hash := sha256.New()
	if _, err := c.Content.WriteTo(hash); err != nil {
		return 0, err
	}
	sum := hash.Sum(nil)
	if err := c.Record([sha256.Size]byte(sum)); err != nil {
		return 0, err
	}
	// If w is the file of a call of File, save it from hashing the same bytes.
	if out, ok := w.(*hashingWriter); ok {
		out.hash, out.sum = nil, sum
	}
	return c.Content.WriteTo(w)
}

// Func is content that a function writes. It does not count the bytes.
type Func func(io.Writer) error

func (f Func) WriteTo(w io.Writer) (int64, error) { return 0, f(w) }

// MakeFolder makes the folder of the copy at path.
func MakeFolder(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot make the folder for %s: %w", path, err)
	}
	return nil
}

// File writes content to path and, if wantSum is set, returns its SHA-256. The
// file is made in its own folder, not moved there, so it takes that folder's group
// and ACL.
func File(path string, content io.WriterTo, perm fs.FileMode, wantSum bool) (sum string, err error) {
	if err := MakeFolder(path); err != nil {
		return "", err
	}
	out := new(hashingWriter)
	if wantSum {
		out.hash = sha256.New()
	}
	err = atomicfile.Create(path, Func(func(file io.Writer) error {
		out.file = file
		if _, err := content.WriteTo(out); err != nil {
			return err
		}
		return Check(path, nil) // a new ledger may have come to be here, by way of a link
	}), perm)
	if out.hash != nil {
		out.sum = out.hash.Sum(nil)
	}
	return hex.EncodeToString(out.sum), err
}

// A hashingWriter hashes a file as it is written, unless it has been told the sum.
type hashingWriter struct {
	file io.Writer
	hash hash.Hash // nil if the sum is known, or not wanted
	sum  []byte
}

func (w *hashingWriter) Write(p []byte) (int, error) {
	if w.hash != nil {
		w.hash.Write(p)
	}
	return w.file.Write(p)
}
