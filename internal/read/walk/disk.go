package walk

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/input"
)

// folder queues the files in and below dir, which lies in the folder root that the user named.
func (w *walk) folder(root, dir string) {
	entries, info := w.entries(dir)
	for _, e := range entries {
		if w.ctx.Err() != nil {
			return
		}
		path := join(dir, e.Name())
		switch {
		case e.IsDir():
			w.folder(root, path)
		case e.Type()&fs.ModeSymlink != 0:
			w.Pass(path, kindOfLink(root, path))
			w.onDisk.NoteLinkOnDisk(path)
		case !isPlain(e.Type()):
			w.Pass(path, input.KindOf(e.Type()))
		case len(w.namedFiles) > 0 && w.namedFiles[entryOf(dir, info, e.Name())]:
			// It was queued when the user named it.
		default:
			w.list(path)
		}
	}
}

// entries returns what a folder holds, by name, and the folder's own facts. It
// returns no entries if the folder was listed before, under whatever path.
func (w *walk) entries(dir string) ([]fs.DirEntry, fs.FileInfo) {
	f, info, err := openPath(dir)
	if err != nil {
		w.Skip(dir, input.Unreadable(err))
		return nil, nil
	}
	defer f.Close()
	if id, ok := identify(dir, info); ok {
		if w.seen[id] {
			return nil, nil
		}
		w.seen[id] = true
	}
	entries, err := f.ReadDir(-1)
	if err != nil {
		w.Skip(dir, input.Unreadable(err))
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return cmp.Compare(a.Name(), b.Name()) })
	return entries, info
}

// wasListed reports whether the walk went through a folder, or may have.
func (w *walk) wasListed(dir string) bool {
	info, err := os.Stat(dir)
	if err != nil {
		return false
	}
	id, ok := identify(dir, info)
	return !ok || w.seen[id]
}

// join returns the path of a name in dir. Unlike filepath.Join it keeps "link/..", which is not ".".
func join(dir, name string) string {
	if slices.Contains(strings.Split(filepath.ToSlash(dir), "/"), "..") {
		return strings.TrimSuffix(dir, string(filepath.Separator)) + string(filepath.Separator) + name
	}
	return filepath.Join(dir, name)
}

// isPlain reports whether a file has bytes to read. That includes irregular files,
// as Windows calls those in cloud folders.
func isPlain(mode fs.FileMode) bool { return mode.Type()&^fs.ModeIrregular == 0 }

// kindOfLink says why a link in a folder is not followed. None needs to be:
// what is in the tree is read under its own name, and what is not was not asked for.
func kindOfLink(root, link string) string {
	target, err := input.RealPath(link)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "a dangling link"
	case errors.Is(err, fs.ErrPermission):
		return "a link into a closed folder"
	case err != nil:
		return "a looping link"
	case isBelow(root, target):
		return "a link within the tree"
	}
	return "a link out of the tree"
}

// isBelow reports whether the real path target is in the folder dir, at any depth.
func isBelow(dir, target string) bool {
	dir, err := input.RealPath(dir)
	if err != nil {
		return false
	}
	rel, err := filepath.Rel(dir, target)
	return err == nil && filepath.IsLocal(rel)
}

// A folderEntry is one name in one folder. A file with hard links has several entries,
// and counts as that many files.
type folderEntry struct {
	folder fileID
	name   string
}

// entryOf returns the entry of a name in a folder. If the folder cannot be told
// from others, the whole path stands for the name.
func entryOf(dir string, info fs.FileInfo, name string) folderEntry {
	id, ok := identify(dir, info)
	if !ok {
		return folderEntry{name: join(dir, name)}
	}
	return folderEntry{id, name}
}

// listNamed queues a file that the user named, unless its entry was met before:
// by another path, or in a folder that was named too.
func (w *walk) listNamed(path string) {
	target, err := input.RealPath(path)
	if err != nil {
		w.list(path) // as for /dev/fd/3, which may be a file with no name
		return
	}
	dir := filepath.Dir(target)
	info, err := os.Stat(dir)
	if err != nil {
		w.list(path)
		return
	}
	entry := entryOf(dir, info, filepath.Base(target))
	if w.seen[entry.folder] || w.namedFiles[entry] {
		return
	}
	w.namedFiles[entry] = true
	w.list(path)
}

// list queues a file, and reads the queue when it is full.
func (w *walk) list(path string) {
	const batch = 1 << 16
	w.listed = append(w.listed, path)
	if len(w.listed) == batch {
		w.readListed()
	}
}

// readListed reads the queued files, several at once. One compressed file can take
// as long as thousands of others, and if it came last, every core but one would
// wait for it. So those that are named like one go first.
func (w *walk) readListed() {
	for _, compressed := range []bool{true, false} {
		for _, path := range w.listed {
			if input.HasCompressedName(path) == compressed && w.ctx.Err() == nil {
				w.inputs.Go(func() error { w.file(path); return nil })
			}
		}
	}
	w.inputs.Wait()
	w.listed = nil
}

// file reads a file on disk, as one input.
func (w *walk) file(path string) {
	f, info, err := openPath(path)
	if err != nil {
		w.Skip(path, input.Unreadable(err))
		return
	}
	store := input.NewStore(f, func() { f.Close() })
	defer store.Release()
	if !isPlain(info.Mode()) { // it was replaced since it was listed
		w.Pass(path, input.KindOf(info.Mode()))
		return
	}
	c := input.NewContent(path, info.Size())
	c.Local = path
	c.Store = store
	w.newDescent(c.Size).readInput(c)
}

// openPath opens a file or folder, and does not wait if it turns out a pipe.
func openPath(path string) (*os.File, fs.FileInfo, error) {
	f, err := os.OpenFile(path, os.O_RDONLY|noWait, 0)
	if err != nil {
		return nil, nil, err
	}
	info, err := f.Stat()
	if err != nil {
		f.Close()
		return nil, nil, err
	}
	return f, info, nil
}
