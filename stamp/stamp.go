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
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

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

	held *heldMarks // a pointer, so that a Master can be compared and copied
}

// heldMarks remembers the keyed marks that a master itself holds.
type heldMarks struct {
	mu    sync.Mutex
	byKey map[string][]mark.Value // by the key's fingerprint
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
	held := &heldMarks{byKey: map[string][]mark.Value{}}
	return &Master{binary: binary, program: describe(binary), held: held}, nil
}

// RecordIn makes [Master.Stamp] add each copy's value, release and SHA-256 to the ledger
// at path, unless it has them, before it writes any of the copy. If there is no such
// file, the first copy creates it. Other masters and other processes may share it.
//
// The warnings name the ledger's damaged lines, which do not stop new ones from
// being added. Call RecordIn before the first call of Stamp.
func (m *Master) RecordIn(path string) (warnings []string, err error) {
	w, err := ledger.Open(path)
	if err != nil {
		return nil, err
	}
	m.ledger = w
	return w.Warnings(), nil
}

// SetRelease names the release in the ledger's lines. Without it, that is the version and
// commit that the go command recorded in the master. Call it before the first call of Stamp.
func (m *Master) SetRelease(name string) error {
	if err := ledger.CheckRelease(name); err != nil {
		return err
	}
	m.program.Release = name
	return nil
}

// describe names the master for a ledger's lines: by what the go command recorded
// in it or, if obfuscation has removed that, by its file.
func describe(master *stamp.Binary) ledger.Program {
	info, err := master.BuildInfo()
	if err != nil || info.Path == "" {
		return ledger.Program{Name: master.Info().Name()}
	}
	return ledger.ProgramOf(info)
}

// Size returns the length in bytes of every copy.
func (m *Master) Size() int64 { return m.binary.Info().Size() }

// Stamp writes to w the copy that has the mark of v under key. It reads the
// mark back from the changed code before it writes anything, and holds only a
// small part of the copy in memory.
//
// It refuses a master that holds another value's mark under key, since every copy
// would name that customer too. Only the first call with each key looks for one.
func (m *Master) Stamp(w io.Writer, v mark.Value, key *mark.Key) error {
	if key == nil {
		return errors.New("stamping needs a key; make one with 'gowm keygen FILE'")
	}
	if err := m.checkUnmarked(v, key); err != nil {
		return err
	}
	content, err := m.binary.Stamp(key.Split(v))
	if err != nil {
		return err
	}
	if m.ledger != nil {
		entry := ledger.Entry{Value: v, Program: m.program, Kind: ledger.Hash}
		content = deliver.Copy{Content: content, Ledger: m.ledger, Key: key, Entry: entry}
	}
	_, err = content.WriteTo(w)
	return err
}

// checkUnmarked fails if the master holds the mark of any value but v under key.
func (m *Master) checkUnmarked(v mark.Value, key *mark.Key) error {
	values, err := m.marksUnder(key)
	if err != nil {
		return err
	}
	own := key.Shorten(v)
	if i := slices.IndexFunc(values, func(held mark.Value) bool { return held != own }); i >= 0 {
		return fmt.Errorf("the master holds the mark of %v under this key, so every copy would name that customer too; "+
			"take that mark out of the source, and build the master again", values[i])
	}
	return nil
}

// marksUnder returns the values of the master's own marks under key. It reads the
// master's code once for each key.
func (m *Master) marksUnder(key *mark.Key) ([]mark.Value, error) {
	m.held.mu.Lock()
	defer m.held.mu.Unlock()
	fingerprint := key.Fingerprint()
	if values, known := m.held.byKey[fingerprint]; known {
		return values, nil
	}
	values, err := m.binary.Marks(key)
	if err != nil {
		return nil, err
	}
	m.held.byKey[fingerprint] = values
	return values, nil
}

// Close closes the master's file.
func (m *Master) Close() error { return m.binary.Close() }
