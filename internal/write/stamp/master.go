package stamp

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/gowm/gowm/internal/advice"
)

// MasterBlanks is how many blanks a master needs: one for each piece of the
// longest value.
const MasterBlanks = 18

var (
	errNotMaster = advice.Errorf("not a master; make one with %s", advice.Master)
	errStamped   = advice.Errorf("already stamped; stamp the master that %s made", advice.Master)
	errLater     = advice.Errorf("its blanks are of a format that this gowm does not know; upgrade gowm, or make the master again with %s", advice.Master)
	errDamaged   = errors.New("the master is damaged, or was changed after it was built; get an intact copy, and strip, pack or sign only the stamped copies")
)

// Master returns b as a master: a file whose blanks' tags hold its checksum.
func (b *Binary) Master() (io.WriterTo, error) {
	if len(b.blanks) < MasterBlanks {
		return nil, fmt.Errorf("a master needs %d blanks, and the binary has %d", MasterBlanks, len(b.blanks))
	}
	return b.sealed()
}

// sealed returns b with a master's tags. Each holds two bytes of the SHA-256 that the
// file has when all its tags are 0.
func (b *Binary) sealed() (patchedFile, error) {
	cleared, err := b.retagged(func(int) uint32 { return 0 })
	if err != nil {
		return patchedFile{}, err
	}
	hash := sha256.New()
	if _, err := cleared.WriteTo(hash); err != nil {
		return patchedFile{}, err
	}
	sum := hash.Sum(nil)
	return b.retagged(func(i int) uint32 {
		share := be.Uint16(sum[2*i%len(sum):])
		return masterKind<<16 | uint32(share)
	})
}

// retagged returns b with a new tag for each blank, by its place in the file.
func (b *Binary) retagged(tag func(i int) uint32) (patchedFile, error) {
	var patches []patch
	for i, blank := range b.blanks {
		patches = append(patches, patch{blank.offset, b.machine.withTag(blank, tag(i))})
	}
	return b.patched(patches)
}

// OpenMaster opens a file that [Binary.Master] made. It refuses any other, and
// one in which a single byte has changed since.
func OpenMaster(path string) (*Binary, error) { return open(path, masterKind, (*Binary).checkIntact) }

// checkIntact requires that making a master of b again would change nothing.
func (b *Binary) checkIntact() error {
	if len(b.blanks) < MasterBlanks {
		return errDamaged
	}
	again, err := b.sealed()
	if err != nil {
		return err
	}
	for _, p := range again.patches {
		have, err := b.file.bytes(p.offset, int64(len(p.data)))
		if err != nil {
			return err
		}
		if !bytes.Equal(have, p.data) {
			return errDamaged
		}
	}
	return nil
}
