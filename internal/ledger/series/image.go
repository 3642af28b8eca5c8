package series

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/gowm/gowm/internal/read/machine/exe"
)

var errNoCode = errors.New("only an ELF, PE or Mach-O program has a layout that can be traced")

// An image is a program that has just been linked.
type image struct {
	path string
	data []byte
	code []byte // a part of data
}

func readImage(path string) (image, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return image{}, err
	}
	files, err := exe.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil || len(files) != 1 || len(files[0].Code) == 0 {
		return image{}, errNoCode
	}
	// Go's code is one range. Any other is a small one from the C linker.
	code := slices.MaxFunc(files[0].Code, func(a, b exe.Range) int { return cmp.Compare(a.Size, b.Size) })
	return image{path, data, data[code.Offset : code.Offset+code.Size]}, nil
}

// image links the order that seed gives, and reads the program.
func (link Link) image(seed []byte) (image, error) {
	path, err := link(seed)
	if err != nil {
		return image{}, err
	}
	return readImage(path)
}

// restore writes m to its file again, after a later link has replaced it.
func (m image) restore() error { return os.WriteFile(m.path, m.data, 0o600) }

// sum returns the SHA-256 of m, in hexadecimal.
func (m image) sum() string { return fmt.Sprintf("%x", sha256.Sum256(m.data)) }

// hashFile returns the SHA-256 of a file of any format, in hexadecimal.
func hashFile(path string) (string, error) {
	data, err := os.ReadFile(path)
	return image{data: data}.sum(), err
}
