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

// folder walks dir, which lies in the folder root that the user named.
func (w *walk) folder(root, dir string) {
	f, info, err := openPath(dir)
	if err != nil {
		w.Skip(dir, input.Unreadable(err))
		return
	}
	var entries []fs.DirEntry
	if w.firstVisit(dir, info) {
		if entries, err = f.ReadDir(-1); err != nil {
			w.Skip(dir, input.Unreadable(err))
		}
	}
	f.Close()
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return cmp.Compare(a.Name(), b.Name()) })
	for _, e := range entries {
		if w.ctx.Err() != nil {
			return
		}
		switch path := join(dir, e.Name()); {
		case e.IsDir():
			w.folder(root, path)
		case e.Type()&fs.ModeSymlink != 0:
			w.Pass(path, kindOfLink(root, path))
		case isPlain(e.Type()):
			if !w.namedFiles[entryOf(dir, info, e.Name())] {
				w.list(path)
			}
		default:
			w.Pass(path, input.KindOf(e.Type()))
		}
	}
}

// join differs from filepath.Join in keeping "link/..", which is not ".".
func join(dir, name string) string {
	if slices.Contains(strings.Split(filepath.ToSlash(dir), "/"), "..") {
		return strings.TrimSuffix(dir, string(filepath.Separator)) + string(filepath.Separator) + name
	}
	return filepath.Join(dir, name)
}

// isPlain admits irregular files too, as Windows calls those in cloud folders.
func isPlain(mode fs.FileMode) bool { return mode.Type()&^fs.ModeIrregular == 0 }

// kindOfLink says why a link in a folder is not followed. None needs to be:
// what is in the tree is read under its own name, and what is not was not asked for.
func kindOfLink(root, link string) string {
	target, err := input.RealPath(link)
	if errors.Is(err, fs.ErrNotExist) {
		return "a dangling link"
	} else if errors.Is(err, fs.ErrPermission) {
		return "a link into a closed folder"
	} else if err != nil {
		return "a looping link"
	}
	if root, err = input.RealPath(root); err == nil {
		if rel, err := filepath.Rel(root, target); err == nil && filepath.IsLocal(rel) {
			return "a link within the tree"
		}
	}
	return "a link out of the tree"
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

func (w *walk) file(path string) {
	f, info, err := openPath(path)
	if err != nil {
		w.Skip(path, input.Unreadable(err))
		return
	}
	s := input.NewStore(f, func() { f.Close() })
	defer s.Release()
	if !isPlain(info.Mode()) { // it was replaced since it was listed
		w.Pass(path, input.KindOf(info.Mode()))
	} else {
		c := input.NewContent(path, info.Size())
		c.Local = path
		c.Store = s
		w.read(w.newInput(c.Size), c)
	}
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

// firstVisit notes that a folder is being listed, and reports whether it is new.
func (w *walk) firstVisit(path string, info fs.FileInfo) bool {
	id, ok := identify(path, info)
	if !ok {
		return true
	}
	seen := w.seen[id]
	w.seen[id] = true
	return !seen
}
