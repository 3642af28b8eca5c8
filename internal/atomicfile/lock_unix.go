//go:build unix && !aix

package atomicfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// tryLock locks an open folder without waiting.
func tryLock(f *os.File, alone bool) (held, supported bool) {
	how := unix.LOCK_SH
	if alone {
		how = unix.LOCK_EX
	}
	err := unix.Flock(int(f.Fd()), how|unix.LOCK_NB)
	return err == nil, err == nil || err == unix.EWOULDBLOCK
}
