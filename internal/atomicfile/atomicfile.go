// Package atomicfile replaces the content of files so that nothing is lost: not
// by a full disk, a kill, or someone who edits a file meanwhile.
package atomicfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// TempPrefix begins the name of every temporary file. The go command ignores files
// that begin with a dot.
const TempPrefix = ".gowm-tmp-"

var errEdited = errors.New("it was edited meanwhile; run the command again")

// A Change is a file's content as it was read, and as it should be. A nil Old
// stands for a file that is not there yet, and a nil New for one that is deleted.
type Change struct {
	Path     string
	Old, New []byte
}

// Files makes all the changes, or none. Each new content is complete on disk
// before the first file is replaced, and each file is replaced in one step, so
// a kill leaves every file either old or new. Files keep their mode, owner and
// ACL, and symbolic links stay links.
func Files(ctx context.Context, changes []Change) error {
	entered := map[string]bool{}
	for _, c := range changes {
		if path, err := c.target(); err == nil && !entered[filepath.Dir(path)] {
			entered[filepath.Dir(path)] = true
			defer enter(filepath.Dir(path))()
		}
	}
	var all []staged
	defer func() {
		for _, s := range all {
			os.Remove(s.temp)
		}
	}()
	for _, c := range changes {
		s, err := stage(c)
		if err != nil {
			return fmt.Errorf("cannot write %s, so no file was changed: %w", c.Path, err)
		}
		all = append(all, s)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for i, s := range all {
		if err := s.commit(); err != nil {
			return undo(all[:i], fmt.Errorf("cannot write %s: %w", s.Path, err))
		}
	}
	return nil
}

// target returns the file that the change is made to. New content goes through a
// symbolic link, and a deletion takes the link itself.
func (c Change) target() (string, error) {
	if c.Old == nil || c.New == nil {
		return c.Path, nil
	}
	return filepath.EvalSymlinks(c.Path)
}

// A staged change has its new content in a file beside the old.
type staged struct {
	Change
	temp string
}

// stage writes the new content of a change into a temporary file.
func stage(c Change) (staged, error) {
	var err error
	if c.Path, err = c.target(); err != nil {
		return staged{}, err
	}
	write := func(f *os.File) error {
		if _, err := f.Write(c.New); err != nil {
			return err
		}
		return f.Sync()
	}
	if c.Old == nil {
		temp, err := writeTemp(c.Path, 0o666, write)
		return staged{c, temp}, err
	}
	info, err := os.Stat(c.Path)
	if err != nil {
		return staged{}, err
	}
	if info.Mode().Perm()&0o222 == 0 {
		return staged{}, errors.New("it is read-only; make it writable, or use gowm build")
	}
	temp, err := writeTemp(c.Path, 0o600, write)
	if err != nil {
		return staged{}, err
	}
	if err := keepAccess(temp, c.Path, info); err != nil {
		os.Remove(temp)
		return staged{}, err
	}
	return staged{c, temp}, nil
}

// keepAccess gives temp the owner, the ACL and the mode of the file old, which info
// describes. The mode comes last: under another group, it could let other people in.
func keepAccess(temp, old string, info fs.FileInfo) error {
	if err := keepOwner(temp, info); err != nil {
		return err
	}
	if err := keepAttributes(temp, old); err != nil {
		return err
	}
	return os.Chmod(temp, info.Mode())
}

// commit makes a staged change, unless the file has been edited since it was read.
func (s staged) commit() error {
	switch {
	case !holds(s.Path, s.Old):
		return errEdited
	case s.Old == nil:
		return rename(s.temp, s.Path)
	case s.New == nil:
		return rename(s.Path, s.temp) // where undo can find it
	}
	if exchange(s.temp, s.Path) != nil {
		return rename(s.temp, s.Path)
	}
	// Where files can be exchanged, even an edit since the check is seen.
	if !holds(s.temp, s.Old) {
		return errors.Join(errEdited, exchange(s.temp, s.Path))
	}
	return nil
}

// holds reports whether a file has this content or, for nil, is not there.
func holds(path string, want []byte) bool {
	got, err := os.ReadFile(path)
	if want == nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	return err == nil && bytes.Equal(got, want)
}

// undo puts back the files that were replaced before cause stopped the rest.
func undo(done []staged, cause error) error {
	for _, s := range slices.Backward(done) {
		back := staged{Change{s.Path, s.New, s.Old}, s.temp}
		var err error
		if !holds(s.temp, s.Old) {
			back, err = stage(back.Change)
		}
		if err == nil {
			err = back.commit()
			os.Remove(back.temp)
		}
		if err != nil {
			cause = fmt.Errorf("%w; %s stays marked: %v", cause, s.Path, err)
		}
	}
	return cause
}
