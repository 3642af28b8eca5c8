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
// [input.Input], with limits of its own, and descent.go drives the recursion through
// it. Three packages open one level each and hand back what they find: unpack if it
// is an archive, history if it holds git's objects, and search if it is neither.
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
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/gowm/gowm/internal/read/walk/history"
	"github.com/gowm/gowm/internal/read/walk/input"
)

// A Walker says what to do with the files that a walk finds. All but Visit may be nil.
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

// A walk is the state of one call of Walk.
type walk struct {
	caller Walker
	ctx    context.Context
	limits *input.Limits

	// Only the goroutine that lists uses these.
	seen       map[fileID]bool      // the folders that were listed
	namedFiles map[folderEntry]bool // the files that the user named
	listed     []string             // files on disk that wait to be read

	inputs errgroup.Group      // the files on disk that are being read
	slots  *semaphore.Weighted // one for each call of Visit that may run
	cores  int64

	wanted     *history.Wanted // the clones whose history is read
	onDisk     *history.Finder // the repositories among the files on disk
	submodules history.Submodules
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
	defer run.onDisk.Close()
	for _, root := range roots {
		run.wanted.Name(root.Path)
	}
	// A path that is given twice is read once, which is all that a stream allows.
	done := make(map[string]Root)
	for i, root := range roots {
		if _, ok := done[root.Path]; !ok && ctx.Err() == nil {
			done[root.Path] = run.root(root.Path)
		}
		roots[i] = done[root.Path]
	}
	run.readListed()
	run.readRepositoriesOnDisk()
	run.skipMissingSubmodules()
	run.waitForVisits()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return roots, nil
}

// start returns the state of a new walk.
func (w *Walker) start(ctx context.Context) *walk {
	cores := runtime.GOMAXPROCS(0)
	quota := cmp.Or(w.lowered, &input.DefaultQuota)
	wanted := history.NewWanted(w.History)
	run := &walk{
		caller:     *w,
		ctx:        ctx,
		limits:     input.NewLimits(*quota),
		seen:       map[fileID]bool{},
		namedFiles: map[folderEntry]bool{},
		slots:      semaphore.NewWeighted(int64(cores)),
		cores:      int64(cores),
		wanted:     wanted,
		onDisk:     history.NewFinder(wanted),
	}
	run.inputs.SetLimit(min(cores, input.MaxInputs))
	return run
}

// trimPattern returns the folder that a Go pattern such as "dir/..." stands for.
// It leaves any other path as it is.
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

// root takes in one of the paths that the walk was given. A stream is read at once,
// and files on disk are queued.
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

// Visit waits for a free slot and starts Visit on c, which must be in storage.
// It fills in the fields of f that c knows.
func (w *walk) Visit(c input.Content, f File) {
	if err := w.slots.Acquire(w.ctx, 1); err != nil {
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

// Skip tells the caller of what could not be read, unless the walk was broken off.
func (w *walk) Skip(path string, reason error) {
	if w.caller.Skip != nil && w.ctx.Err() == nil {
		w.caller.Skip(path, reason.Error())
	}
}

// Pass tells the caller of what has nothing to read, unless the walk was broken off.
func (w *walk) Pass(path, reason string) {
	if w.caller.Pass != nil && w.ctx.Err() == nil {
		w.caller.Pass(path, reason)
	}
}

// progress tells the caller of a commit that is being read.
func (w *walk) progress(path string) {
	if w.caller.Progress != nil {
		w.caller.Progress(path)
	}
}

// tellRepository tells the caller of a repository that the walk has finished with.
func (w *walk) tellRepository(r *history.Repository) {
	if w.caller.Repository != nil {
		w.caller.Repository(r)
	}
}

// Survive turns a panic on one file into a call of skip, so that the other files' findings
// are kept. Whoever reads a visited file defers it.
func Survive(f File, skip func(path, reason string)) {
	if r := recover(); r != nil {
		cause, _, _ := strings.Cut(fmt.Sprint(r), "\n")
		skip(f.Path, "gowm failed on this file ("+cause+"); please report it")
	}
}
