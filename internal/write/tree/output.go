package tree

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gowm/gowm/internal/write/deliver"
)

// A Copy is one customer's copy, ready to be written: a folder or a module zip.
type Copy interface {
	// Sum returns the digest that the ledger knows the copy by.
	Sum() [sha256.Size]byte

	// write puts the copy at path, whole or not at all. It calls mayReplace as late as it can.
	write(ctx context.Context, path string, mayReplace func() error) error
}

// An Output is the place of one copy.
type Output struct {
	Path  string
	IsZip bool

	// Recorded reports whether the ledger has a copy with this digest. A copy replaces
	// only such a one, so never anything that has been edited or added to since.
	Recorded func(sum [sha256.Size]byte) bool
}

// Check refuses an output that would take the place of an input, or of anything that
// gowm did not write. The module itself should be among the inputs. It changes nothing.
func (o Output) Check(inputs deliver.Inputs) error {
	if err := inputs.Check(o.Path); err != nil {
		return err
	}
	return o.checkReplaceable()
}

// Write puts c in place. Record it in the ledger first.
func (o Output) Write(ctx context.Context, c Copy) error {
	path, err := filepath.Abs(o.Path)
	if err != nil {
		return err
	}
	if err := deliver.MakeFolder(path); err != nil {
		return err
	}
	if err := c.write(ctx, path, o.checkReplaceable); err != nil {
		return fmt.Errorf("cannot write %s: %w", o.Path, err)
	}
	return nil
}

// checkReplaceable fails unless the output is missing, empty, or a recorded copy.
func (o Output) checkReplaceable() error {
	path := filepath.Clean(o.Path) // with a slash at its end, a link would be followed
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("cannot write to %s: %w; name another output", o.Path, err)
	}
	replaceable := false
	switch {
	case o.IsZip && info.Mode().IsRegular():
		sum, err := fileSum(path)
		if err != nil {
			return err
		}
		replaceable = info.Size() == 0 || o.Recorded(sum)
	case !o.IsZip && info.IsDir():
		if replaceable, err = o.isReplaceableFolder(path); err != nil {
			return err
		}
	}
	if !replaceable {
		return fmt.Errorf("the output %s exists, and is not an unchanged copy that this ledger records; remove it, or name another", o.Path)
	}
	return nil
}

func (o Output) isReplaceableFolder(dir string) (bool, error) {
	children, err := os.ReadDir(dir)
	if err != nil {
		return false, err
	}
	// Every copy has a go.mod. Look for that before reading what may be a whole disk.
	if !exists(dir, "go.mod") {
		return len(children) == 0, nil
	}
	existing, err := listFolder(dir)
	if err != nil {
		return false, err
	}
	return o.Recorded(existing.Sum()), nil
}

// listFolder returns all that is in dir, with the digests of files and not their content.
func listFolder(dir string) (folder, error) {
	var entries folder
	err := filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name, err := filepath.Rel(dir, path)
		if err != nil {
			return err
		}
		e := entry{name: filepath.ToSlash(name), mode: d.Type()}
		switch d.Type() {
		case 0:
			e.sum, err = fileSum(path)
		case fs.ModeSymlink:
			var target string
			target, err = os.Readlink(path)
			e.data = []byte(target)
		}
		entries = append(entries, e)
		return err
	})
	slices.SortFunc(entries, entry.compare)
	return entries, err
}

func fileSum(path string) (sum [sha256.Size]byte, err error) {
	f, err := os.Open(path)
	if err != nil {
		return sum, err
	}
	defer f.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	return [sha256.Size]byte(hash.Sum(nil)), err
}
