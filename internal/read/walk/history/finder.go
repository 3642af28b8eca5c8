package history

import (
	"io"
	"path"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// A Finder gathers the repositories among the files on disk, or among the members
// of one input. They can be read only when all their files have gone by.
//
// Claim and the methods that note a link may be called from several goroutines at once.
type Finder struct {
	wanted   *Wanted
	hasFiles atomic.Bool // some file is outside every .git folder

	mu       sync.Mutex
	folders  map[Tree]*Repository // all that have a part of a git folder; only some are queued
	queue    []*Repository
	pointers []*pointer
	links    []link
	refsKept int // in all folders
}

// NewFinder returns a Finder, which the caller must close.
func NewFinder(wanted *Wanted) *Finder { return &Finder{wanted: wanted} }

// Next returns a repository that is to be unpacked and closed, or nil if there are no
// more. Others may come to light while it is unpacked, such as a committed bundle.
func (fd *Finder) Next() *Repository {
	fd.followLinks()
	if len(fd.queue) == 0 {
		return nil
	}
	r := fd.queue[0]
	fd.queue = fd.queue[1:]
	if !r.Read {
		r.fault = nil // the verdict says that history was not read
	}
	if !fd.hasFiles.Load() {
		r.Trees = nil
		if !r.Read {
			r.fault = errNoTree // nothing else was read, so passing it over would mislead
		}
	}
	return r
}

// Close closes the repositories that Next has not returned.
func (fd *Finder) Close() {
	for _, r := range fd.queue {
		r.Close()
	}
}

// Claim takes c for its repository if it is one of git's own files, and otherwise reports false.
// c starts with head, and has the given format or none.
func (fd *Finder) Claim(in *input.Input, c input.Content, head []byte, format *magic.Format) (claimed bool, err error) {
	name := c.ID.Name
	dir := Tree{c.ID.Host(), name + "/"}
	if _, inClone := dir.cloneAround(); !inClone && format == nil {
		fd.hasFiles.Store(true)
	}

	// A git folder that was itself committed is not put together again from its versions.
	if c.ID.Version == nil {
		if p := partOf(name, head, format); p.kind != noPart {
			return true, fd.claimPart(in, c, p)
		}
		if path.Base(name) == ".git" {
			fd.notePointer(c, head)
		}
	}
	if format == magic.GitPack || format == magic.GitBundle {
		return true, fd.claimPackFile(in, c, format)
	}
	return false, nil
}

// claimPart gives a file of a git folder to its repository. Objects are put aside for git,
// and refs are noted. If the history is not wanted, packs are passed over.
func (fd *Finder) claimPart(in *input.Input, c input.Content, p part) error {
	dir := Tree{c.ID.Host(), p.dir}
	var r *Repository
	fd.locked(func() {
		r = fd.folder(dir, c.Depth)
		// Refs alone may be a fixture. In a .git, they show that objects should be there.
		if !p.holdsRefs() || dir.isDotGit() && p.name != "HEAD" {
			fd.enqueue(r)
		}
	})
	forGit := r.Read && fd.wanted.hasGit()

	switch p.kind {
	case looseObject:
		if !forGit {
			return r.readLoose(in, c, p)
		}
		return fd.addObjects(in, c, r, p)
	case unfinishedObject:
		in.SearchRemains(c)
		return nil
	case pack, unfinishedPack:
		if !r.Read {
			in.Pass(c.ID.Path, passedOver)
			return nil
		}
		return fd.addObjects(in, c, r, p)
	case packIndex:
		if forGit {
			return fd.addObjects(in, c, r, p)
		}
	case alternates:
		fd.locked(func() { r.borrows = true })
	case shallowList:
		return fd.readShallowList(in, c, r)
	default:
		if forGit {
			return fd.readRefs(in, c, r, p)
		}
	}
	return in.Search(c)
}

// addObjects gives the scratch of r a file that holds objects, or the index of one.
func (fd *Finder) addObjects(in *input.Input, c input.Content, r *Repository, p part) error {
	fd.mu.Lock()
	defer fd.mu.Unlock()
	data := &input.Tracker{R: in.Open(c)}
	r.fail(r.git.addPart(p, c, data))
	return data.Failure()
}

// claimPackFile makes a repository of a bundle, or of a pack outside any git folder.
func (fd *Finder) claimPackFile(in *input.Input, c input.Content, format *magic.Format) error {
	r := newRepository(c.ID.Path, c.ID, c.Depth)
	r.Read = true
	cur := in.Open(c)
	if format == magic.GitBundle {
		if err := r.readBundleHeader(cur.Reader); err != nil {
			return err
		}
		c.Local = "" // the pack is not all of the file, so a link to it will not do
	}
	fd.locked(func() { fd.enqueue(r) })
	return fd.addObjects(in, withStream(c, cur), r, part{kind: unfinishedPack})
}

// withStream returns c as what is still to come at cur.
func withStream(c input.Content, cur *input.Cursor) input.Content {
	c.Store = nil
	c.Stream = cur
	return c
}

// readShallowList notes that r is a shallow clone, and which commits are at its edge.
func (fd *Finder) readShallowList(in *input.Input, c input.Content, r *Repository) error {
	list, err := io.ReadAll(io.LimitReader(in.Open(c), maxRefsFile))
	in.Pass(c.ID.Path, "git's list of a shallow clone's oldest commits")
	fd.mu.Lock()
	defer fd.mu.Unlock()
	r.Shallow = true
	r.shallowEdge = map[string]bool{}
	for id := range strings.FieldsSeq(string(list)) {
		if fd.refsKept < maxRefs {
			r.shallowEdge[strings.Clone(id)] = true
			fd.refsKept++
		}
	}
	return err
}

// folder returns the repository whose git folder is dir, which it makes if need be.
// The caller holds the lock.
func (fd *Finder) folder(dir Tree, depth int) *Repository {
	if r := fd.folders[dir]; r != nil {
		return r
	}
	r := newRepository(dir.pathOf(""), dir.Host, depth)
	r.ID.Name = strings.TrimSuffix(dir.Prefix, "/")
	r.Read = fd.wanted.reads(dir)
	if dir.isDotGit() {
		clone, _ := dir.cloneAround()
		r.Trees = []Tree{clone}
	}
	if fd.folders == nil {
		fd.folders = map[Tree]*Repository{}
	}
	fd.folders[dir] = r
	return r
}

// enqueue has Next return r, once. The caller holds the lock.
func (fd *Finder) enqueue(r *Repository) {
	if !r.queued {
		r.queued = true
		fd.queue = append(fd.queue, r)
	}
}

// locked calls f with the lock held.
func (fd *Finder) locked(f func()) {
	fd.mu.Lock()
	defer fd.mu.Unlock()
	f()
}
