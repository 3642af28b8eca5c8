package tree

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/digest"
)

// A folder is a copy that is written as a folder. It has its entries in a module's order.
type folder []entry

// Folder returns a copy of m in which some files have other content.
func (m *Module) Folder(changed map[string][]byte) Copy { return folder(m.with(changed)) }

func (m *Module) with(changed map[string][]byte) []entry {
	entries := slices.Clone(m.entries)
	for i, e := range entries {
		if data, ok := changed[e.name]; ok {
			entries[i].data = data
			entries[i].sum = sha256.Sum256(data)
		}
	}
	return entries
}

// Sum returns the SHA-256 of what sha256sum prints for the files, with a line for each
// link among those. For a folder without links, a report gives the same digest.
func (f folder) Sum() [sha256.Size]byte {
	var listing []byte
	for _, e := range f {
		name := "./" + e.name
		switch {
		case e.mode.IsRegular():
			listing = append(listing, digest.Line(hex.EncodeToString(e.sum[:]), name)...)
		case !e.mode.IsDir():
			listing = fmt.Appendf(listing, "link %x  %s\n", e.data, digest.Escape(name))
		}
	}
	return sha256.Sum256(listing)
}

// write fills a folder beside path, and then gives it that name.
func (f folder) write(ctx context.Context, path string, mayReplace func() error) error {
	temp := tempBeside(path)
	defer removeAll(temp)
	if err := f.fill(ctx, temp); err != nil {
		return err
	}
	if err := mayReplace(); err != nil {
		return err
	}

	// No system replaces a full folder in one step, so move the old one aside first.
	old := tempBeside(path)
	err := os.Rename(path, old)
	if errors.Is(err, fs.ErrNotExist) {
		return os.Rename(temp, path)
	}
	if err != nil {
		return err
	}
	if err := os.Rename(temp, path); err != nil {
		return errors.Join(err, os.Rename(old, path))
	}
	return removeAll(old)
}

func tempBeside(path string) string {
	return filepath.Join(filepath.Dir(path), atomicfile.TempPrefix+rand.Text()[:16])
}

// fill makes the folder dir, with all the entries in it.
func (f folder) fill(ctx context.Context, dir string) error {
	for _, e := range f {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := e.create(filepath.Join(dir, filepath.FromSlash(e.name))); err != nil {
			return err
		}
	}
	// Folders get their modes last, from the inside out, since a mode may forbid writing.
	for _, e := range slices.Backward(f) {
		if !e.mode.IsDir() {
			continue
		}
		if err := os.Chmod(filepath.Join(dir, filepath.FromSlash(e.name)), e.mode); err != nil {
			return err
		}
	}
	return nil
}

func (e entry) create(path string) error {
	switch e.mode.Type() {
	case fs.ModeDir:
		return os.Mkdir(path, 0o700)
	case fs.ModeSymlink:
		return os.Symlink(string(e.data), path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(e.data)
	if err == nil {
		err = file.Chmod(e.mode) // which, unlike creating it, is not subject to the umask
	}
	return errors.Join(err, file.Close())
}

// removeAll is os.RemoveAll for a copy, whose folders may forbid writing.
func removeAll(dir string) error {
	if os.RemoveAll(dir) == nil {
		return nil
	}
	filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.IsDir() {
			os.Chmod(path, 0o700) // if this fails, so does the removal, which reports it
		}
		return nil
	})
	return os.RemoveAll(dir)
}
