// Package stamp makes marked copies of a master: a program that was built with
// "gowm build -blank". It needs no Go toolchain and no source, and a copy costs
// about as much as copying the file, so a server can mark each download.
//
// A copy differs from its master only in code that can never run, and in the ad
// hoc signature of a darwin/arm64 program, which stays valid. The same master,
// value and key always give the same bytes.
package stamp

import (
	"errors"
	"io"

	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

// A Master is an open master. Many goroutines may stamp copies of it at once.
type Master struct {
	binary *stamp.Binary
}

// Open opens and checks the master at path. It refuses a file that is not a
// master, is already stamped, is damaged, or has a vendor's signature.
//
// The file is read again for each copy. To release a new version while the old
// is open, rename the new file into place; if the file is overwritten instead,
// [Master.Stamp] fails.
func Open(path string) (*Master, error) {
	binary, err := stamp.OpenMaster(path)
	if err != nil {
		return nil, err
	}
	return &Master{binary}, nil
}

// Size returns the length in bytes of every copy.
func (m *Master) Size() int64 { return m.binary.Info().Size() }

// Stamp writes to w the copy that has the mark of v under key. It reads the
// mark back from the changed code before it writes anything, and holds only a
// small part of the copy in memory.
func (m *Master) Stamp(w io.Writer, v mark.Value, key *mark.Key) error {
	if key == nil {
		return errors.New("stamping needs a key; make one with 'gowm keygen FILE'")
	}
	content, err := m.binary.Stamp(key.Split(v))
	if err == nil {
		_, err = content.WriteTo(w)
	}
	return err
}

// Close closes the master's file.
func (m *Master) Close() error { return m.binary.Close() }
