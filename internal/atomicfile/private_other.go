//go:build !windows

package atomicfile

import "os"

// CreatePrivate makes a file that only its owner can read, and opens it for
// writing. It fails if there is one already.
func CreatePrivate(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
}
