//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// keepOwner gives path the owner of like if this user may, and its group. Under
// another group, the same mode could let other people in.
func keepOwner(path string, like fs.FileInfo) error {
	stat, ok := like.Sys().(*syscall.Stat_t)
	if !ok || os.Chown(path, int(stat.Uid), int(stat.Gid)) == nil || os.Chown(path, -1, int(stat.Gid)) == nil {
		return nil
	}
	if group, others := like.Mode()>>3&7, like.Mode()&7; group == others {
		return nil
	}
	// Some file systems refuse any change of owner, and have only one.
	if info, err := os.Stat(path); err == nil && info.Sys().(*syscall.Stat_t).Gid == stat.Gid {
		return nil
	}
	return errors.New("its group cannot be kept; run gowm as a member of that group, or use gowm build")
}
