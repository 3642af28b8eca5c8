package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Create makes or replaces the file at path in one step. The umask applies to
// perm. It is for files that can be made again: like cp, it does not wait for
// the disk.
func Create(path string, content io.WriterTo, perm fs.FileMode) error {
	write := func(f *os.File) error {
		_, err := content.WriteTo(f)
		return err
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		// A device such as the null device is written to, never replaced.
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(f), f.Close())
	}
	temp, err := writeTemp(path, perm, write)
	if err == nil {
		if err = os.Rename(temp, path); err != nil {
			os.Remove(temp)
		}
	}
	if pe, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, pe.Err)
	}
	return err
}
