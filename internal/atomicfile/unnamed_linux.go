package atomicfile

import (
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// openFiles has a link to each file that this process has open.
const openFiles = "/proc/self/fd"

// openUnnamed makes a file with no name in dir, where the file system can.
func openUnnamed(dir string, perm fs.FileMode) (*os.File, error) {
	if _, err := os.Stat(openFiles); err != nil {
		return nil, err
	}
	return os.OpenFile(dir, os.O_WRONLY|unix.O_TMPFILE, perm)
}

func giveName(f *os.File, name string) error {
	err := unix.Linkat(unix.AT_FDCWD, fmt.Sprint(openFiles, "/", f.Fd()), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
	if err != nil {
		return &fs.PathError{Op: "link", Path: name, Err: err}
	}
	return nil
}
