// Package history reads every version of every file in a git repository, and
// tells which commits added and removed the versions that hold a mark.
//
// A [Finder] is shown the files of a walk, and picks out those that hold git's
// objects. It links or copies them into a repository of its own, so git, which
// does the unpacking, sees nothing else of the suspect's. A clone on disk, a
// clone in an archive, a bundle and a lone pack are all read that way.
//
// No ref is read. Every object counts, whether or not a branch leads to it. Each
// blob is read once, like a member of an archive, under a path such as
//
//	clone/.git!cmd/main.go@3b18e512dba7
package history

import (
	"cmp"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

const (
	errNoGit      = input.Refusal("a git repository, which cannot be read without git; install git 2.32 or later")
	errDamaged    = input.Refusal("has a git pack or object that is damaged, too large, or made from objects that are not there; get a complete copy")
	errMissing    = input.Refusal("lacks objects, as a partial clone does, or has a commit too large to list; clone it again in full, with git 2.32 or later")
	errAlternates = input.Refusal("borrows objects from another repository, which gowm does not follow; clone it again with --dissociate")
	errLFS        = input.Refusal("keeps files in Git LFS, and has only pointers to them; fetch them all in a clone of your own, and scan its .git/lfs")
	errNoTree     = input.Refusal("a git repository with no checked-out files; add -history to read it")
	errPointer    = input.Refusal("points to a git repository that is not there, or that does not point back; scan that repository itself")
)

// A Repository is a git folder, a bundle or a lone pack.
type Repository struct {
	Path    string
	Read    bool // false if its history was passed over
	Shallow bool
	Commits int

	ID *input.Identity // what its versions lie in

	// Trees has the folders of its checked-out files.
	Trees []Tree

	depth int // as in input.Content
	git   scratch
	fault error
}

// A Tree is a folder of checked-out files.
type Tree struct {
	Host   *input.Identity // the archive that it is in, or nil on disk
	Prefix string          // what the names of its files begin with there
}

// NameOf returns the name in t of file, or of the archive that file lies in.
// It reports false for what is outside t, or in its .git.
func (t Tree) NameOf(file *input.Identity) (string, bool) {
	for id := range file.Outward() {
		if id.Unnamed || id.Host() != t.Host {
			continue
		}
		name, ok := strings.CutPrefix(id.Name, t.Prefix)
		return name, ok && !strings.HasPrefix(name, ".git/")
	}
	return "", false
}

// treeAt returns the tree around the file c, given how the paths of its files begin.
func treeAt(c input.Content, pathPrefix string) Tree {
	hostPath := len(c.ID.Path) - len(c.ID.Name)
	return Tree{c.ID.Host(), pathPrefix[min(hostPath, len(pathPrefix)):]}
}

// A Finder gathers the repositories among the files on disk, or among the members
// of one input. They can be read only when all their files have gone by.
type Finder struct {
	reads func(tree string) bool

	mu       sync.Mutex
	found    []*Repository
	byDir    map[string]*Repository
	pointers []pointer
	hasFiles bool // some file is outside every .git folder
}

// NewFinder returns a Finder that asks reads whether to read the history of the
// checked-out files whose paths begin with tree. It reads any other repository.
func NewFinder(reads func(tree string) bool) *Finder {
	return &Finder{reads: reads, byDir: map[string]*Repository{}}
}

var (
	// gitFile matches a git folder, and the name of a file in it that a scratch needs.
	gitFile = regexp.MustCompile(`(?s)^(.*[/!])?(objects/([0-9a-f]{2}/[0-9a-f]{38,62}|pack/[\w-]+\.(pack|idx)|info/alternates)|shallow)$`)

	// dotGit matches a tree, and a path in its .git that leads into no archive.
	dotGit = regexp.MustCompile(`(?s)^(.*[/!])?\.git(/[^!]*)?$`)

	usesSHA256 = regexp.MustCompile(`[0-9a-f]{62}`)                    // in the name of an object or a pack
	listsIDs   = regexp.MustCompile(`^([0-9a-f]{40,64}\n)+[0-9a-f]*$`) // as the file shallow does
)

// TreeOf returns the folder of the checked-out files, if path is their .git or is in it.
func TreeOf(path string) (tree string, ok bool) {
	if m := dotGit.FindStringSubmatch(filepath.ToSlash(path)); m != nil {
		return m[1], true
	}
	return "", false
}

// Claim takes c, which starts with head and has the format f, if git is to read it
// or it is to be passed over. Whatever it leaves is read like any other file.
func (fd *Finder) Claim(in *input.Input, c input.Content, head []byte, f *magic.Format) (claimed bool, err error) {
	var inGit, needed []string
	if path := filepath.ToSlash(c.ID.Path); strings.Contains(path, ".git") || strings.Contains(path, "objects/") || c.Name == "shallow" { // the patterns are slow
		inGit, needed = dotGit.FindStringSubmatch(path), gitFile.FindStringSubmatch(path)
	}
	fd.mu.Lock()
	defer fd.mu.Unlock()
	fd.hasFiles = fd.hasFiles || inGit == nil && f == nil
	switch {
	case needed != nil && (f == magic.GitPack || startsAsNamed(needed[2], head)):
		dir := cmp.Or(strings.TrimRight(c.ID.Path[:len(needed[1])], `/\!`), ".")
		return fd.claimPart(in, c, fd.repository(dir, c), needed[2], inGit)
	case f == magic.GitPack || f == magic.GitBundle:
		r, data := &Repository{Path: c.ID.Path, ID: &input.Identity{Path: c.ID.Path, In: c.ID}, Read: true, depth: c.Depth}, in.Open(c)
		fd.found = append(fd.found, r)
		for inHeader := f == magic.GitBundle; inHeader; { // its pack follows an empty line
			line, _ := field(data.Reader, '\n')
			inHeader = line != ""
		}
		r.git.sha256 = usesSHA256.MatchString(c.Name) || magic.Matches(head, "# v3 git bundle\n@object-format=sha256")
		return true, r.git.add("objects/pack/pack.pack", "", 0, data)
	case inGit != nil && inGit[2] == "" && magic.Matches(head, "gitdir: "):
		fd.pointers = append(fd.pointers, pointer{c.ID.Path, inGit[1], strings.TrimSpace(string(head[len("gitdir: "):])), c.Local != "", treeAt(c, inGit[1])})
	}
	return false, nil
}

// startsAsNamed reports whether a file other than a pack is what its name in a git folder says.
func startsAsNamed(name string, head []byte) bool {
	switch name {
	case "shallow":
		return listsIDs.Match(head)
	case "objects/info/alternates":
		return len(head) > 0
	}
	return magic.Matches(head, "\x78") || magic.Matches(head, magic.GitIndexSignature) // 0x78 starts zlib, so a loose object
}

// claimPart is Claim for the file of the given name in the git folder of r.
func (fd *Finder) claimPart(in *input.Input, c input.Content, r *Repository, name string, inGit []string) (claimed bool, err error) {
	r.Read, r.Shallow = inGit == nil || fd.reads(inGit[1]), r.Shallow || name == "shallow"
	if inGit != nil && inGit[2] == "/"+name {
		r.Trees = []Tree{treeAt(c, inGit[1])}
	}
	switch {
	case name == "objects/info/alternates":
		r.fault = errAlternates
	case r.Read && (exec.Command("git").Err == nil || strings.HasSuffix(name, ".pack")):
		r.git.sha256 = r.git.sha256 || usesSHA256.MatchString(name)
		return true, r.git.add(name, c.Local, c.Size, in.Open(c))
	case strings.HasSuffix(name, ".pack"):
		in.Out.Pass(c.ID.Path, "git history, which -history reads")
		return true, nil
	}
	return false, nil // the search reads a loose object with no need of git
}

// repository returns the one whose git folder is dir, and has the file c.
func (fd *Finder) repository(dir string, c input.Content) *Repository {
	if fd.byDir[dir] == nil {
		fd.byDir[dir] = &Repository{Path: dir, ID: &input.Identity{Path: dir, In: c.ID.Host()}, depth: c.Depth}
		fd.found = append(fd.found, fd.byDir[dir])
	}
	return fd.byDir[dir]
}

// Finish calls each for every repository, also for those that come to light while
// one is read. It first has walk go through any git folder that a pointer leads to.
func (fd *Finder) Finish(walk func(dir string), each func(*Repository)) {
	for len(fd.pointers)+len(fd.found) > 0 {
		if len(fd.pointers) > 0 {
			p := fd.pointers[0]
			fd.pointers = fd.pointers[1:]
			fd.follow(p, walk)
			continue
		}
		r := fd.found[0]
		fd.found = fd.found[1:]
		if !r.Read {
			r.fault = nil
		}
		if !fd.hasFiles {
			r.Trees = nil
		}
		if !fd.hasFiles && !r.Read {
			r.fault = errNoTree
		}
		each(r)
		os.RemoveAll(r.git.dir)
	}
}

// A pointer is the .git file of a linked worktree or a submodule.
type pointer struct {
	path, tree string
	target     string // the git folder that it names
	onDisk     bool
	files      Tree
}

// follow joins a pointer's checked-out files to their repository. One that lies
// outside what was scanned must point back: a suspect could otherwise have the
// user's own repository read, and its marks taken for the suspect's.
func (fd *Finder) follow(p pointer, walk func(dir string)) {
	reads, archive := fd.reads(p.tree), p.tree[:strings.LastIndexByte(p.tree, '!')+1]
	dir := archive + path.Join(p.tree[len(archive):], p.target)
	if p.onDisk && reads {
		dir = resolve(p.tree, p.target)
		pointsBack := setting(dir, "gitdir", `(.*)`) == realPath(p.path) || setting(dir, "config", `\sworktree = "?([^"\n]*)`) == resolve(p.tree, ".")
		if parent := filepath.Dir(dir); filepath.Base(parent) == "worktrees" {
			dir = filepath.Dir(parent)
		}
		if dir != "" && pointsBack {
			walk(dir)
		}
	}
	i := slices.IndexFunc(fd.found, func(r *Repository) bool { return r.Path == dir || p.onDisk && realPath(r.Path) == dir })
	if i >= 0 {
		fd.found[i].Trees = append(fd.found[i].Trees, p.files)
	} else {
		fd.found = append(fd.found, &Repository{Path: p.path, ID: &input.Identity{Path: p.path}, Read: reads, fault: errPointer})
	}
}

// resolve returns the real path of what name means in the folder dir.
func resolve(dir, name string) string {
	if !filepath.IsAbs(name) {
		name = filepath.Join(realPath(cmp.Or(dir, ".")), name)
	}
	return realPath(name)
}

// setting returns the real path that the group of a pattern matches in a small file
// of the git folder dir, or "".
func setting(dir, name, pattern string) string {
	name = filepath.Join(dir, name)
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() && 0 < info.Size() && info.Size() < 1<<20 {
		data, _ := os.ReadFile(name)
		if m := regexp.MustCompile(pattern).FindSubmatch(data); m != nil {
			return resolve(dir, strings.TrimSpace(string(m[1])))
		}
	}
	return ""
}

// realPath returns "" for a path that leads nowhere.
func realPath(path string) string {
	if path, err := input.RealPath(path); err == nil {
		return path
	}
	return ""
}
