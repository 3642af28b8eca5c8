// Package history reads every version of every file in a git repository.
//
// A [Finder] is shown the files of a walk, and picks out those that hold git's
// objects. It links or copies them into a repository of its own, so git, which
// does the unpacking, sees nothing else of the suspect's. A clone on disk, a
// clone in an archive, a bundle and a lone pack are all read that way.
//
// Every object counts, whether or not a branch leads to it. Each blob is read once,
// like a member of an archive, under a path such as
//
//	clone/.git!cmd/main.go@3b18e512dba7
//
// Refs never limit what is read. They only say what must be there: a repository lacks
// something if a branch or tag leads to it. So the half of a fetch that was broken off
// is no fault, and a stash is no part of a branch.
package history

import (
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gowm/gowm/internal/read/walk/input"
)

const (
	errNoGit      = input.Refusal("a git repository, which cannot be read without git; install git 2.32 or later")
	errDamaged    = input.Refusal("has a git pack or object that is damaged, too large, or made from objects that are not there; get a complete copy")
	errMissing    = input.Refusal("lacks objects, as a partial clone does, or has a commit too large to list; clone it again in full, with git 2.32 or later")
	errIncrement  = input.Refusal("a git bundle that builds on commits and objects that it does not have; fetch it into a clone that has them, and scan that")
	errAlternates = input.Refusal("borrows objects from another repository, which gowm does not follow; clone it again with --dissociate")
	errLFS        = input.Refusal("keeps files in Git LFS, and has only pointers to them; fetch them all in a clone of your own, and scan its .git/lfs")
	errNoTree     = input.Refusal("a git repository with no checked-out files; add -history to read it")
	errPointer    = input.Refusal("points to a git repository that is not there, or that does not point back; scan that repository itself")
	errLinked     = input.Refusal("has its history behind a link, which gowm does not follow; if what it leads to is the suspect's, scan that as well")
	errShared     = input.Refusal("has its history behind a link into a clone, whose own was not read; add -history")

	errSubmodule       = input.Refusal("a submodule that was not fetched; clone again with --recurse-submodules, or scan its repository as well")
	errFormerSubmodule = input.Refusal("a submodule that only other commits than the current one have, and that was not fetched; scan its repository as well")
)

// passedOver is the reason for passing over git's objects when no history is wanted.
const passedOver = "git history, which -history reads"

// A Repository is a git folder, a bundle or a lone pack.
type Repository struct {
	ID      *input.Identity // what its versions lie in
	Path    string          // that of ID
	Read    bool            // false if its history was passed over
	Shallow bool
	Commits int

	// Trees has the folders of its checked-out files.
	Trees []Tree

	depth int   // as in input.Content
	fault error // why it cannot be read whole, if that is known before git runs
	git   scratch
	refs  refs

	queued      bool            // it has proved to be a repository, and waits to be read
	shallowEdge map[string]bool // the commits whose parents a shallow clone has left out
	borrows     bool            // it names other repositories that may have its objects
	sharesLinks bool            // some of its objects are behind links, and are read there
	incremental bool            // it is a bundle that names commits to build on

	// What Unpack found, for [Submodules].
	commitKeys []commitKey
	submodules []Submodule
}

// newRepository returns a repository that lies in a file, or on disk if that is nil.
func newRepository(path string, in *input.Identity, depth int) *Repository {
	return &Repository{ID: &input.Identity{Path: path, In: in}, Path: path, depth: depth}
}

// Size returns the size of the repository's object files.
func (r *Repository) Size() int64 { return r.git.size }

// Close removes what r has in the temporary folder. It keeps only the exported fields,
// since the caller of a walk may hold on to many repositories.
func (r *Repository) Close() {
	r.git.remove()
	r.refs = refs{}
	r.shallowEdge = nil
	r.commitKeys = nil
}

// fail records a reason why r cannot be read whole, unless it has one or err is nil.
func (r *Repository) fail(err error) {
	if r.fault == nil {
		r.fault = err
	}
}

// A Tree is a folder, on disk or in an archive.
type Tree struct {
	Host   *input.Identity // the archive that it is in, or nil on disk
	Prefix string          // what the names of its files begin with: nothing, or up to a slash
}

// NameOf returns the name in t of file, or of the archive that file lies in.
// It reports false for what is outside t, or in its .git.
func (t Tree) NameOf(file *input.Identity) (string, bool) {
	for id := range file.Outward() {
		if id.Unnamed || id.Host() != t.Host {
			continue
		}
		name, ok := strings.CutPrefix(id.Name, t.Prefix)
		return name, ok && !strings.HasPrefix(name+"/", ".git/")
	}
	return "", false
}

// pathOf returns the path to print for a name in t, or for t itself if that is empty.
func (t Tree) pathOf(name string) string {
	name = strings.TrimSuffix(t.Prefix+name, "/")
	switch {
	case t.Host == nil && name == "":
		return "."
	case t.Host == nil:
		return filepath.FromSlash(name)
	case name == "":
		return t.Host.Path
	}
	return t.Host.Path + "!" + name
}

// real returns t by its real path, so that two ways to one folder on disk are equal.
func (t Tree) real() Tree {
	if t.Host != nil {
		return t
	}
	return folderOnDisk(realPath(t.pathOf("")))
}

// folderOnDisk returns the folder that has the given path.
func folderOnDisk(dir string) Tree {
	return Tree{Prefix: strings.TrimSuffix(filepath.ToSlash(dir), "/") + "/"}
}

// cloneAround returns the checked-out files of the clone whose .git is t, or has t in it.
func (t Tree) cloneAround() (Tree, bool) {
	prefix, _, ok := cutAtFolder(t.Prefix, ".git")
	return Tree{t.Host, prefix}, ok
}

// isDotGit reports whether t is the .git of a clone.
func (t Tree) isDotGit() bool {
	_, rest, ok := cutAtFolder(t.Prefix, ".git")
	return ok && rest == ""
}

// Wanted says which histories are read. That of a repository with no checked-out
// files always is. That of a clone is read if the user asked for all, or named its .git.
type Wanted struct {
	all    bool
	named  map[Tree]bool // the clones, by their real paths
	hasGit func() bool
}

// NewWanted returns a Wanted in which no clone is named yet.
func NewWanted(all bool) *Wanted {
	hasGit := sync.OnceValue(func() bool {
		_, err := exec.LookPath("git")
		return err == nil
	})
	return &Wanted{all: all, named: map[Tree]bool{}, hasGit: hasGit}
}

// Name asks for the history of the clone whose .git has the given path on disk, or has
// it within. It does nothing for any other path. No Finder may be in use meanwhile.
func (w *Wanted) Name(path string) {
	for _, way := range []string{path, realPath(path)} {
		if clone, ok := folderOnDisk(way).cloneAround(); ok {
			w.named[clone.real()] = true
		}
	}
}

// reads reports whether the history in a git folder is to be read.
func (w *Wanted) reads(gitDir Tree) bool {
	clone, inClone := gitDir.cloneAround()
	if w.all || !inClone {
		return true
	}
	return len(w.named) > 0 && w.named[clone.real()]
}

// realPath returns the absolute path of a file with no link in it, or "" if there is no such file.
func realPath(path string) string {
	if path, err := input.RealPath(path); err == nil {
		return path
	}
	return ""
}
