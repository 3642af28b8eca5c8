//go:build unix

package walk

import (
	"io/fs"
	"os"
	"syscall"
)

const noWait = syscall.O_NONBLOCK | syscall.O_NOCTTY

// A fileID is the same for every name of one file.
type fileID struct{ device, inode uint64 }

// identify returns the fileID of a file or folder, if the system gives it one.
func identify(_ string, info fs.FileInfo) (fileID, bool) {
	st, ok := info.Sys().(*syscall.Stat_t)
	if !ok || st.Ino == 0 { // some network file systems number nothing
		return fileID{}, false
	}
	return fileID{uint64(st.Dev), uint64(st.Ino)}, true
}

// openPipe opens a named pipe. It does not wait for a writer: a pipe that has none reads as empty.
// Reads do wait, in the kernel, since Go cannot poll a named pipe on macOS.
func openPipe(path string) (*os.File, error) {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC|noWait, 0)
	if err != nil {
		return nil, err
	}
	if err := syscall.SetNonblock(fd, false); err != nil {
		syscall.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), path), nil
}
