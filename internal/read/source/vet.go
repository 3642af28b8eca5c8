package source

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// The go command trusts what it reads: it waits on a pipe, and reads a link to
// /dev/zero until memory runs out. So a module is vetted before go may see it.
const (
	maxListedFile    = 16 << 20 // a file that the go command may read
	maxListedEntries = 100_000  // in a module, with the folders that its go.mod names
)

// listedExts has the extensions of go.mod, go.sum, vendor/modules.txt and every
// kind of source file that go/build knows.
var listedExts = strings.Fields(".mod .sum .go .c .cc .cpp .cxx .m .h .hh .hpp .hxx .f .for .f90 .s .sx .swig .swigcxx .syso")

var (
	errNoModule = errors.New("it is not in a module that can be loaded offline")
	errUnsafe   = errors.New("its module has a special file, a huge one or a link that leads out, which the go command is not given")
	errHuge     = errors.New("its module has too many files to be worth listing")
)

// vet returns an error unless everything that the go command could read in dir's
// module is a small regular file.
func (c *Checker) vet(dir string) error {
	// The go command looks for go.mod above the path as it is spelt.
	root := dir
	for ; !exists(filepath.Join(root, "go.mod")); root = filepath.Dir(root) {
		if root == filepath.Dir(root) {
			return errNoModule
		}
	}
	err, done := c.vetted[root]
	if !done {
		err = vetModule(root)
		c.vetted[root] = err
	}
	return err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// vetModule vets the tree at root, and the trees with which its go.mod replaces
// other modules. Their own go.mod files cannot replace any.
func vetModule(root string) error {
	budget := maxListedEntries
	if err := vetTree(root, &budget); err != nil {
		return err
	}
	data, err := os.ReadFile(filepath.Join(root, "go.mod"))
	if err != nil {
		return errNoModule
	}
	mod, err := modfile.Parse("go.mod", data, nil)
	if err != nil {
		return errNoModule
	}
	for _, r := range mod.Replace {
		dir := r.New.Path
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(root, dir)
		}
		if r.New.Version == "" && exists(dir) {
			if err := vetTree(dir, &budget); err != nil {
				return err
			}
		}
	}
	return nil
}

func vetTree(root string, budget *int) error {
	root, err := filepath.EvalSymlinks(root)
	if err != nil {
		return errUnsafe
	}
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		*budget--
		switch {
		case *budget < 0:
			return errHuge
		case err != nil:
			return errUnsafe // a folder that cannot be listed may still be entered
		case !isHarmless(root, path, entry):
			return errUnsafe
		}
		return nil
	})
}

func isHarmless(root, path string, entry fs.DirEntry) bool {
	if entry.Type()&fs.ModeIrregular != 0 {
		return false // on Windows, a junction
	}
	isLink := entry.Type()&fs.ModeSymlink != 0
	isRead := slices.Contains(listedExts, strings.ToLower(filepath.Ext(path))) || strings.EqualFold(entry.Name(), "modules.txt")
	if !isLink && !isRead {
		return true
	}
	info, err := os.Stat(path)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	if isLink && (isRead || info.IsDir()) {
		// Outside the tree, a folder is not vetted, and a file under /proc can seem
		// regular and empty although it never ends.
		target, err := filepath.EvalSymlinks(path)
		if rel, _ := filepath.Rel(root, target); err != nil || !filepath.IsLocal(rel) {
			return false
		}
	}
	return !isRead || info.IsDir() || info.Mode().IsRegular() && info.Size() <= maxListedFile
}
