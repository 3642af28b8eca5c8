package stamp

import (
	"crypto/sha256"
	"debug/elf"
	"encoding/base64"
	"io"
	"regexp"
	"slices"

	"github.com/gowm/gowm/mark"
)

// A program's Go build ID has four parts. The first three are hashes of what went
// into the link. The last is a hash of the file itself, and tools such as ko take
// two files with one ID to be the same. The rules here are those of Go's
// cmd/internal/buildid.

// goBuildID matches an ID as the go command makes it, in the note that an ELF
// file has for it, or at the start of another file's code. One that the user
// chose with -ldflags=-buildid has another shape, and is left alone.
var goBuildID = regexp.MustCompile(`(?:Go\x00\x00|Go build ID: ")((?:[\w-]{20}/){3}[\w-]{20})[\x00"]`)

const (
	idPartSize = 20       // characters of base64
	idWindow   = 32 << 10 // how far into a file, or into its code, Go looks for an ID
)

// StampWithID is [Binary.Stamp], but gives the copy the Go build ID that
// "go tool buildid -w" would. That takes one more pass over the file.
func (b *Binary) StampWithID(pieces []mark.Piece) (io.WriterTo, error) {
	patches, err := b.fill(pieces)
	if err != nil {
		return nil, err
	}
	id, unhashed, err := b.findID()
	if err != nil {
		return nil, err
	}
	if id.data == nil {
		return b.patched(patches)
	}

	// Hash the stamped file without its ID, and make that the ID's last part.
	hash := sha256.New()
	zeroed := append(unhashed, zeros(id.offset, int64(len(id.data))))
	if _, err := (patchedFile{b.file, slices.Concat(patches, zeroed)}).WriteTo(hash); err != nil {
		return nil, err
	}
	copy(id.data[len(id.data)-idPartSize:], base64.RawURLEncoding.EncodeToString(hash.Sum(nil)))
	// A signature needs the patches in order, and a signed file's ID starts its code.
	return b.patched(slices.Insert(patches, 0, id))
}

// findID returns the file's Go build ID, or the zero patch. It also returns zeros
// for the parts of the file that depend on the ID, and so are left out of its
// hash: the GNU build ID, the UUID and the signature.
func (b *Binary) findID() (id patch, unhashed []patch, err error) {
	start := int64(b.program.Code[0].Offset)
	switch b.program.Format {
	case "ELF":
		f, err := elf.NewFile(b.file)
		if err != nil {
			return patch{}, nil, err
		}
		if note := f.Section(".note.go.buildid"); note != nil {
			start = int64(note.Offset)
		}
		const noteHeader = 16
		if note := f.Section(".note.gnu.build-id"); note != nil && note.Size > noteHeader {
			unhashed = append(unhashed, zeros(int64(note.Offset)+noteHeader, int64(note.Size)-noteHeader))
		}
	case "Mach-O":
		// Opening the file has read its load commands without an error.
		if command, offset, _ := findLoadCommand(b.file, loadUUID); command != nil {
			unhashed = append(unhashed, zeros(offset+8, 16))
		}
		if command, _, _ := findLoadCommand(b.file, loadCodeSignature); command != nil {
			unhashed = append(unhashed, zeros(int64(le.Uint32(command[8:])), int64(le.Uint32(command[12:]))))
		}
	}
	window, err := b.file.bytes(start, min(idWindow, b.Info().Size()-start))
	if match := goBuildID.FindSubmatchIndex(window); match != nil {
		id = patch{start + int64(match[2]), window[match[2]:match[3]]}
	}
	return id, unhashed, err
}

func zeros(offset, size int64) patch { return patch{offset, make([]byte, size)} }
