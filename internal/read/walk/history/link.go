package history

import (
	"bytes"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/input"
)

// This file deals with history that lies somewhere else: behind the .git file of a
// linked worktree or a submodule, or behind a link. A suspect could make either lead
// to the user's own repository, and have its marks taken for the suspect's. So what they
// lead to is read only if it was scanned anyway, or points back. Otherwise they are named.

// A pointer is the .git file of a linked worktree or a submodule.
type pointer struct {
	file   *input.Identity
	clone  Tree   // the checked-out files beside it
	target string // the git folder that it names
	looked bool   // Outside has looked at it
}

// notePointer notes the file c, which is called .git, if it names a git folder.
func (fd *Finder) notePointer(c input.Content, head []byte) {
	target, ok := bytes.CutPrefix(head, []byte("gitdir: "))
	if !ok {
		return
	}
	prefix, _ := path.Split(c.ID.Name)
	p := &pointer{file: c.ID, clone: Tree{c.ID.Host(), prefix}, target: string(bytes.TrimSpace(target))}
	fd.locked(func() { fd.pointers = append(fd.pointers, p) })
}

// dotGit returns the .git that p stands for.
func (p *pointer) dotGit() Tree { return Tree{p.clone.Host, p.clone.Prefix + ".git/"} }

// commonDir returns the git folder that has the objects for p. On disk, that is by its real path.
func (p *pointer) commonDir() Tree {
	dir := path.Join(p.clone.Prefix, p.target)
	if p.clone.Host == nil {
		dir = filepath.ToSlash(resolve(p.clone.pathOf(""), p.target))
	}
	// A linked worktree has a small folder of its own, within the one that all share.
	if parent := path.Dir(dir); path.Base(parent) == "worktrees" {
		dir = path.Dir(parent)
	}
	return Tree{p.clone.Host, dir + "/"}
}

// worktreeSetting matches core.worktree in a config file, as a submodule's has it.
var worktreeSetting = regexp.MustCompile(`\sworktree = "?([^"\n]*)`)

// pointsBack reports whether the git folder that p names on disk says that it belongs to p.
func (p *pointer) pointsBack() bool {
	gitDir := resolve(p.clone.pathOf(""), p.target)
	if gitDir == "" {
		return false
	}
	// That of a linked worktree names the .git file.
	if back := readSmallFile(gitDir, "gitdir"); back != "" {
		return resolve(gitDir, back) == realPath(p.file.Name)
	}
	// That of a submodule names the folder.
	for _, config := range []string{"config", "config.worktree"} {
		m := worktreeSetting.FindStringSubmatch(readSmallFile(gitDir, config))
		if m != nil && resolve(gitDir, strings.TrimSpace(m[1])) == realPath(p.clone.pathOf("")) {
			return true
		}
	}
	return false
}

// Outside returns the git folders on disk that the caller should walk too: those that a
// pointer leads to, and that point back. It looks at each pointer once.
func (fd *Finder) Outside() (dirs []string) {
	for _, p := range fd.pointers {
		if !p.looked && fd.wanted.reads(p.dotGit()) && p.pointsBack() {
			dirs = append(dirs, p.commonDir().pathOf(""))
		}
		p.looked = true
	}
	return dirs
}

// A link is a symbolic or hard link that has the name of a .git, or of objects in a git folder.
type link struct {
	dir    Tree   // the git folder
	name   string // within it; empty for a .git
	target string // a name in the same archive, or a real path; empty if it is not known
	depth  int
}

// linkedObjects matches the names in a git folder under which objects may lie.
var linkedObjects = regexp.MustCompile(`^objects(/pack(/\w[\w-]*\.pack)?|/[0-9a-f]{2}(/[0-9a-f]{38,62})?)?$`)

// linkAt returns the link that the file c is, if it has a name that history may lie under.
func linkAt(c input.Content) (link, bool) {
	asFolder := Tree{c.ID.Host(), strings.TrimSuffix(c.ID.Name, "/") + "/"}
	if asFolder.isDotGit() {
		return link{dir: asFolder, depth: c.Depth}, true
	}
	prefix, rest, found := cutAtFolder(asFolder.Prefix, "objects")
	name := path.Join("objects", rest)
	l := link{dir: Tree{asFolder.Host, prefix}, name: name, depth: c.Depth}
	return l, found && linkedObjects.MatchString(name)
}

// NoteLink notes a link in an archive. Its target is a name in the same archive, or empty.
func (fd *Finder) NoteLink(c input.Content, target string) {
	if l, ok := linkAt(c); ok {
		l.target = target
		fd.locked(func() { fd.links = append(fd.links, l) })
	}
}

// NoteLinkOnDisk notes the symbolic link that has the given path.
func (fd *Finder) NoteLinkOnDisk(path string) {
	if l, ok := linkAt(input.NewContent(path, 0)); ok {
		l.target = filepath.ToSlash(realPath(path))
		fd.locked(func() { fd.links = append(fd.links, l) })
	}
}

// followLinks joins each pointer and link that was noted to the repository that it leads
// to. Where that was not found, it queues a repository that has only a fault.
func (fd *Finder) followLinks() {
	if len(fd.pointers) == 0 && len(fd.links) == 0 {
		return
	}
	found := map[Tree]*Repository{}
	for dir, r := range fd.folders {
		if r.queued {
			found[dir.real()] = r
		}
	}
	for _, p := range fd.pointers {
		if r := found[p.commonDir()]; r != nil {
			r.Trees = append(r.Trees, p.clone)
			continue
		}
		r := fd.folder(p.dotGit(), 0)
		r.fail(errPointer)
		fd.enqueue(r)
	}
	for _, l := range fd.links {
		fd.followLink(l, repositoryAround(found, l.dir.Host, l.target))
	}
	fd.pointers = nil
	fd.links = nil
}

// repositoryAround returns the repository whose git folder has the given name, or has it within.
func repositoryAround(found map[Tree]*Repository, host *input.Identity, name string) *Repository {
	if name == "" {
		return nil
	}
	for prefix := name + "/"; ; prefix, _ = path.Split(strings.TrimSuffix(prefix, "/")) {
		if r := found[Tree{host, prefix}]; r != nil || prefix == "" {
			return r
		}
	}
}

// followLink records what a link means for the repository that has it: that its objects are
// read in target, or that they are not read. target is nil if the link leads to none that was found.
func (fd *Finder) followLink(l link, target *Repository) {
	r := fd.folder(l.dir, l.depth)
	if !r.queued && !l.dir.isDotGit() && !r.refs.hasHead() {
		return // nothing shows that this is a git folder
	}
	switch {
	case target == r && l.name == "": // the user named the link too, so it was followed
		return
	case target == nil || target == r:
		r.fail(errLinked)
	case !target.Read:
		r.fail(errShared)
	case l.name == "": // the clone's history is the target's, and there is no other
		target.Trees = append(target.Trees, r.Trees...)
		return
	case l.dir.Host != nil && r.Read && r.git.share(&target.git, l.name):
		// Both have the file now, as they did before they were archived.
	default:
		r.sharesLinks = true
	}
	fd.enqueue(r)
}

// resolve returns the real path of what name means in the folder dir, or "" if there is no such file.
func resolve(dir, name string) string {
	if !filepath.IsAbs(name) {
		name = filepath.Join(realPath(dir), name)
	}
	return realPath(name)
}

// readSmallFile returns the text of a file in dir. It returns "" for one that is
// missing or large, or that could keep a reader waiting, as a pipe does.
func readSmallFile(dir, name string) string {
	const largest = 1 << 20
	name = filepath.Join(dir, name)
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 || info.Size() > largest {
		return ""
	}
	data, _ := os.ReadFile(name)
	return string(bytes.TrimSpace(data))
}
