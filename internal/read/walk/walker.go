// Package walk walks the files, folders, archives and streams that a user
// wants searched, and trusts none of them.
//
// Given a folder that holds a saved container image, a [Walker] offers its
// caller files with paths such as
//
//	dist/main.go
//	dist/image.tar!blobs/sha256/9f86…!usr/bin/app
//
// Formats are told by content, never by name: zip, 7z, tar, ar, squashfs, gzip,
// xz, zstd, bzip2 and lz4, inside one another. Container images and Debian
// packages are nests of these, so every layer is read, with the files that later
// layers delete.
//
// Every other file, be it a program, a disk image or a script, is searched at
// every offset for programs, archives, streams and Go source. What is found is
// read as a member, and named by its offset if it has no name:
//
//	disk.iso!@0x10800
//
// That covers rpm, cpio, ISO, dumps, shell installers and go:embed with no code
// for any of them. A file is skipped if the search leaves a long stretch that
// could hide a program, so an unknown format is never taken for an empty one.
//
// This package lists folders and reads streams. Each file or stream is one
// [input.Input], with limits of its own. Package unpack opens it if it is an
// archive, and package search looks inside whatever is not. Package history takes
// the files that hold git objects.
//
// One goroutine lists, a few unpack one input each, and others run the caller's
// Visit. The order of the callbacks depends on timing, but what they are told
// does not. Nothing is written except to the system's temporary folder.
package walk

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/gowm/gowm/internal/read/walk/history"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/search"
	"github.com/gowm/gowm/internal/read/walk/unpack"
)

// A Walker says what to do with the files that a walk finds. Skip and Pass may be nil.
// Each callback may be called from several goroutines at once.
type Walker struct {
	// Stdin is what the path "-" stands for.
	Stdin io.Reader

	// Visit is given each file, of whatever kind, on up to GOMAXPROCS goroutines at once.
	Visit func(ctx context.Context, f File)

	// Skip is told of what could hold a mark but could not be read. The reason
	// is one line, and quotes nothing from the suspect.
	Skip func(path, reason string)

	// Pass is told of links, devices and the like, which have no bytes to read.
	Pass func(path, reason string)

	// History asks for the history of clones. That of a bare repository, a bundle or
	// a .git that is among the paths is read in any case.
	History bool

	// Repository is told of each, read or not, once its files have been visited.
	// Progress is told of each of its commits.
	Repository func(*history.Repository)
	Progress   func(path string)

	// Digest asks for [Root.SHA256], at the cost of reading every byte.
	Digest bool

	lowered *input.Quota // replaces input.DefaultQuota in tests
}

// A File is what Visit is given.
type File = input.File

// An Identity tells a file from all others. Compare and key by it, never by a path.
type Identity = input.Identity

// A Root is one of the paths that a walk was given.
type Root struct {
	Path   string
	Folder bool

	// SHA256 is the hexadecimal digest of the file or stream, or empty if it
	// was not asked for or could not be read. For a folder, it is what this
	// prints there, with GNU tools:
	//
	//	find . -type f -print0 | LC_ALL=C sort -z | xargs -0r sha256sum | sha256sum
	SHA256 string
}

// A walk is the state of one call of Walk, and the [input.Output] of its inputs.
type walk struct {
	caller     Walker
	ctx        context.Context
	seen       map[fileID]bool      // the folders that were listed
	namedFiles map[folderEntry]bool // the files that the user named
	listed     []string             // files on disk that wait to be read
	inputs     errgroup.Group       // the files on disk that are being read
	turn       sync.Mutex           // see [input.Budget]
	slots      *semaphore.Weighted  // one for each call of Visit that may run
	cores      int64

	onDisk *history.Finder // the repositories among the files on disk
	named  map[string]bool // the folders whose .git was named
}

// Walk reads each path: a file, a folder, a named pipe, or "-". As in a Go
// pattern, "dir/..." means dir. Links are followed only where paths names them.
// A file that several paths lead to is read once, but each hard link is a file.
//
// Walk fails only if a path does not exist, which it checks before any work, or
// if ctx ends. Either way, no callback runs after it returns.
func (w *Walker) Walk(ctx context.Context, paths []string) ([]Root, error) {
	roots := make([]Root, len(paths))
	for i, path := range paths {
		roots[i].Path = trimPattern(path)
		if path == "-" {
			continue
		}
		// A path that may exist, behind a closed folder, is skipped in its turn.
		if _, err := os.Stat(roots[i].Path); err != nil && !os.IsPermission(err) {
			return nil, fmt.Errorf("%s: %w", roots[i].Path, input.WithoutPath(err))
		}
	}

	run := w.start(ctx)
	for _, root := range roots {
		run.name(root.Path)
	}
	first := make(map[string]Root)
	for i, root := range roots {
		if _, ok := first[root.Path]; !ok && ctx.Err() == nil {
			first[root.Path] = run.root(root.Path)
		}
		roots[i] = first[root.Path]
	}
	run.readListed()
	run.readRepositoriesOnDisk()
	run.waitForVisits()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return roots, nil
}

func (w *Walker) start(ctx context.Context) *walk {
	cores := runtime.GOMAXPROCS(0)
	run := &walk{caller: *w, ctx: ctx, seen: make(map[fileID]bool), namedFiles: map[folderEntry]bool{}, slots: semaphore.NewWeighted(int64(cores)), cores: int64(cores)}
	run.onDisk, run.named = history.NewFinder(run.readsHistory), map[string]bool{}
	run.inputs.SetLimit(min(cores, input.MaxInputs))
	return run
}

func trimPattern(path string) string {
	dir, ok := strings.CutSuffix(path, "...")
	switch {
	case !ok:
		return path
	case dir == "":
		return "."
	case !os.IsPathSeparator(dir[len(dir)-1]):
		return path
	case len(dir) == 1 || dir == "-/" || strings.HasSuffix(dir, `:\`):
		return dir // it would mean something else without the separator
	}
	return dir[:len(dir)-1]
}

func (w *walk) root(path string) Root {
	root := Root{Path: path}
	if path == "-" {
		root.SHA256 = w.stream(path, w.caller.Stdin)
		return root
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		w.Skip(path, input.Unreadable(err))
	case info.IsDir():
		root.Folder = true
		w.folder(path, path)
		if w.caller.Digest {
			root.SHA256 = folderDigest(w.ctx, path)
		}
	case info.Mode().IsRegular():
		w.listNamed(path)
		if w.caller.Digest {
			root.SHA256 = fileDigest(w.ctx, path)
		}
	case info.Mode()&fs.ModeNamedPipe != 0:
		root.SHA256 = w.pipe(path)
	default:
		w.Pass(path, input.KindOf(info.Mode()))
	}
	return root
}

func (w *walk) newInput(size int64) *input.Input {
	return &input.Input{Ctx: w.ctx, Out: w, Budget: input.Budget{Quota: *cmp.Or(w.caller.lowered, &input.DefaultQuota), Packed: size, Turn: &w.turn}}
}

// read unpacks and searches c, which is the whole of an input.
func (w *walk) read(in *input.Input, c input.Content) {
	w.run(in, c.ID.Path, func(u *unpack.Unpacker) error { return u.Read(c) })
}

// run calls read, and then reads the repositories among the members that it met.
// They share the input's limits.
func (w *walk) run(in *input.Input, path string, read func(*unpack.Unpacker) error) {
	members := history.NewFinder(w.readsHistory)
	u := &unpack.Unpacker{In: in, Leaf: search.Read}
	u.Claim = func(in *input.Input, c input.Content, head []byte, f *magic.Format) (bool, error) {
		if c.Local != "" {
			return w.onDisk.Claim(in, c, head, f)
		}
		return members.Claim(in, c, head, f)
	}
	in.Run(path, func() error {
		defer members.Finish(nil, func(r *history.Repository) { in.Report(input.Content{ID: r.ID}, w.readRepository(u, r)) })
		return read(u)
	})
}

// name notes a path that the user named, or that a .git file led to.
func (w *walk) name(root string) {
	if tree, ok := history.TreeOf(root); ok {
		w.named[filepath.Clean(tree)] = true
	}
}

// readsHistory reports whether the history of a clone was asked for, by History
// or by naming its .git.
func (w *walk) readsHistory(tree string) bool {
	return w.caller.History || w.named[filepath.Clean(tree)]
}

func (w *walk) readRepository(u *unpack.Unpacker, r *history.Repository) error {
	// The files beside a .git that was named itself were not scanned.
	r.Trees = slices.DeleteFunc(r.Trees, func(tree history.Tree) bool { return tree.Host == nil && w.named[filepath.Clean(tree.Prefix)] })
	err := r.Unpack(u, w.caller.Progress)
	w.waitForVisits()
	w.caller.Repository(r)
	return err
}

// readRepositoriesOnDisk reads each as an input of its own.
func (w *walk) readRepositoriesOnDisk() {
	follow := func(dir string) {
		if !w.caller.History {
			w.name(dir)
		}
		w.folder(dir, dir)
		w.readListed()
	}
	w.onDisk.Finish(follow, func(r *history.Repository) {
		w.run(w.newInput(r.Size()), r.Path, func(u *unpack.Unpacker) error { return w.readRepository(u, r) })
	})
}

// Visit waits for a free slot and starts Visit on c, which must be in storage.
// It fills in the fields of f that c knows.
func (w *walk) Visit(c input.Content, f File) {
	if w.slots.Acquire(w.ctx, 1) != nil {
		return
	}
	f = c.File(f)
	c.Store.Retain()
	go func() {
		defer w.slots.Release(1)
		defer c.Store.Release()
		if w.ctx.Err() == nil {
			w.caller.Visit(w.ctx, f)
		}
	}()
}

// waitForVisits returns when every call of Visit that has begun is over.
func (w *walk) waitForVisits() {
	w.slots.Acquire(context.Background(), w.cores) // which cannot fail
	w.slots.Release(w.cores)
}

func (w *walk) Skip(path string, reason error) {
	if w.caller.Skip != nil && w.ctx.Err() == nil {
		w.caller.Skip(path, reason.Error())
	}
}

func (w *walk) Pass(path, reason string) {
	if w.caller.Pass != nil && w.ctx.Err() == nil {
		w.caller.Pass(path, reason)
	}
}
