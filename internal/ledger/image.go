package ledger

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"slices"

	"github.com/gowm/gowm/internal/read/machine/exe"
)

// An image is a program that has just been linked.
type image struct {
	data       []byte
	start, end int // of the code, in data
}

func newImage(data []byte) (image, error) {
	files, err := exe.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil || len(files) != 1 || len(files[0].Code) == 0 {
		return image{}, errors.New("only an ELF, PE or Mach-O program has a layout that can be traced")
	}
	// Go's code is one range. Any other is a small one from the C linker.
	code := slices.MaxFunc(files[0].Code, func(a, b exe.Range) int { return cmp.Compare(a.Size, b.Size) })
	return image{data, int(code.Offset), int(code.Offset + code.Size)}, nil
}

func readImage(path string) (image, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return image{}, err
	}
	return newImage(data)
}

func (m image) code() []byte { return m.data[m.start:m.end] }
