// Package stamp makes marked copies of a master: a program that was built with
// "gowm build -blank". It needs no Go toolchain and no source, and a copy costs
// about as much as copying the file, so a server can mark each download.
//
// A copy differs from its master only in code that can never run, and in the ad
// hoc signature of a darwin/arm64 program, which stays valid. The same master,
// value and key always give the same bytes. Every copy has the master's Go build
// ID, so no cache may go by that.
package stamp

import (
	"crypto/sha256"
	"errors"
	"io"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

// A Master is an open master. Many goroutines may stamp copies of it at once.
type Master struct {
	binary *stamp.Binary

	ledger  *ledger.Writer // nil if copies are not recorded
	program ledger.Program
}

// Open opens and checks the master at path. It refuses a file that is not a
// master, is already stamped, is damaged, or has a vendor's signature.
//
// The file is read again for each copy. To release a new version while the old
// is open, rename the new file into place; if the file is overwritten instead,
// [Master.Stamp] fails. Windows cannot rename over an open file, so there the
// master is read into memory, and its file is not used again.
func Open(path string) (*Master, error) {
	binary, err := stamp.OpenMaster(path)
	if err != nil {
		return nil, err
	}
	return &Master{binary: binary}, nil
}

// RecordIn makes [Master.Stamp] add each copy's value and SHA-256 to the ledger at
// path, unless it has them, before it writes any of the copy. If there is no such
// file, the first copy creates it. Other masters and other processes may share it.
//
// The warnings name the ledger's damaged lines, which do not stop new ones from
// being added. Call RecordIn before the first call of Stamp.
func (m *Master) RecordIn(path string) (warnings []string, err error) {
	w, err := ledger.Open(path)
	if err != nil {
		return nil, err
	}
	m.ledger, m.program = w, m.describe()
	return w.Damaged(), nil
}

// describe names the master for a ledger's lines: by what the go command recorded
// in it or, if obfuscation has removed that, by its file.
func (m *Master) describe() ledger.Program {
	info, err := m.binary.BuildInfo()
	if err != nil || info.Path == "" {
		return ledger.Program{Name: m.binary.Info().Name()}
	}
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	return ledger.Program{Name: info.Path, Target: settings["GOOS"] + "/" + settings["GOARCH"]}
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
	if err != nil {
		return err
	}
	if m.ledger != nil {
		content = deliver.Copy{Content: content, Record: func(sum [sha256.Size]byte) error { return m.ledger.Add(key, v, m.program, sum) }}
	}
	_, err = content.WriteTo(w)
	return err
}

// Close closes the master's file.
func (m *Master) Close() error { return m.binary.Close() }
