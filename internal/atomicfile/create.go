package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
)

// Create makes or replaces the file at path in one step. The umask applies to
// perm. It is for files that can be made again: like cp, it does not wait for
// the disk.
//
// A device or a pipe is written to and never replaced, and so is a link to one.
// A link to an ordinary file is replaced, as by go build, unless [CheckLink]
// refuses it.
func Create(path string, content io.WriterTo, perm fs.FileMode) error {
	if err := CheckLink(path); err != nil {
		return err
	}
	write := func(f *os.File) error {
		_, err := content.WriteTo(f)
		return err
	}
	if isSpecial(path) {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(f), f.Close())
	}
	temp, err := writeTemp(path, perm, write)
	if err == nil {
		if err = rename(temp, path); err != nil {
			os.Remove(temp)
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
	}
	// The system's own error names the temporary file, which means nothing to
	// the user. An error that content has wrapped is about some other file.
	if pe, ok := err.(*fs.PathError); ok {
		return fmt.Errorf("cannot write %s: %w", path, pe.Err)
	}
	return err
}

// rename is os.Rename with an error that names neither file.
func rename(temp, path string) error {
	err := errors.Unwrap(os.Rename(temp, path))
	if err != nil && runtime.GOOS == "windows" {
		return fmt.Errorf("it is in use or read-only (%w); close the program that runs it or has it open, and try again", err)
	}
	return err
}

// isSpecial reports whether path leads to something other than an ordinary file.
func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// descriptors matches the folders in which a process finds its open files.
var descriptors = regexp.MustCompile(`^/(dev|proc/\d+(/task/\d+)?)/fd$`)

// CheckLink refuses a path that leads to an ordinary file by way of a file
// descriptor, as /dev/stdout does when it is redirected. Replacing the link would
// leave that file empty, and writing through it could not be done in one step.
func CheckLink(path string) error {
	const maxLinks = 40 // as on Linux; it ends a loop of links
	at, err := filepath.Abs(path)
	for i := 0; err == nil && i < maxLinks; i++ {
		dir, _ := filepath.EvalSymlinks(filepath.Dir(at))
		if descriptors.MatchString(dir) && !isSpecial(path) {
			return fmt.Errorf("the output %s stands for a file descriptor; name the file itself", path)
		}
		if at, err = os.Readlink(at); !filepath.IsAbs(at) {
			at = filepath.Join(dir, at)
		}
	}
	return nil
}
