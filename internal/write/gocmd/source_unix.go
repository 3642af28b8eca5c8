//go:build unix

package gocmd

import "golang.org/x/sys/unix"

// stat returns the state of the file or folder that path leads to.
func stat(path string) fileState {
	var info unix.Stat_t
	err := unix.Stat(path, &info)
	for err == unix.EINTR {
		err = unix.Stat(path, &info)
	}
	if err != nil {
		return fileState{}
	}
	return fileState{size: info.Size, modified: info.Mtim.Nano(), changed: info.Ctim.Nano()}
}
