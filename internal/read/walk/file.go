package walk

import (
	"io"

	"github.com/gowm/gowm/internal/read/machine/exe"
)

// A File is a file that is not an archive, wherever it was found. If its
// archive was cut short, it is the part that was there, less the last block of
// any xz, zstd or bzip2 around it.
type File struct {
	Path  string // the way in, unescaped, with "!" after each archive; "-" is standard input
	Name  string // "a.go" for both dir/a.go and dir/a.go.gz; empty for what a search found
	Local string // its path on disk, unless it came out of an archive or a stream
	Size  int64
	Kind  Kind

	// Programs holds its native code: one program, the slices of a universal
	// file, or one for each architecture that it has bare code for.
	Programs []*exe.File

	// Opened says that members were found in it, or that it was skipped. Even if
	// there is nothing more to read in it, it has not been passed over.
	Opened bool

	io.ReaderAt // valid only during Visit, as Programs is
}

// A Kind says which reader a file is for, apart from its Programs.
type Kind uint8

const (
	Other Kind = iota
	Text       // which may have Go in it
	Wasm
)
