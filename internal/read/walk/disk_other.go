//go:build !unix

package walk

import (
	"io/fs"
	"os"

	"github.com/gowm/gowm/internal/read/walk/input"
)

const noWait = 0

// A fileID is the same for every name of one file, hard links aside.
type fileID string

// identify returns the fileID of a file or folder, if its path can be resolved.
func identify(path string, _ fs.FileInfo) (fileID, bool) {
	path, err := input.RealPath(path)
	return fileID(path), err == nil
}

// openPipe opens a named pipe. It need not guard against waiting: on Windows, a pipe with no server
// cannot be opened.
func openPipe(path string) (*os.File, error) { return os.Open(path) }
