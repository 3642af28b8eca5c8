package compare

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/gowm/gowm/internal/read/walk"
)

// A folder is a folder on disk, in an archive or in a repository.
type folder struct {
	host *walk.Identity
	name string
}

// noteUses records how f shows that the suspect uses the origin. It reports whether
// f is itself a file of the origin that the suspect has openly.
func (s *suspect) noteUses(f *file, data []byte) (isOpen bool) {
	if dep, ok := s.origin.own.openCopy(s.fullName(f)); ok {
		s.noteUse(dep, f)
		return true
	}
	switch {
	case path.Base(f.name) == "go.mod":
		s.noteGoMod(f, parseGoMod(data))
	case strings.HasSuffix("/"+s.fullName(f), "/vendor/modules.txt"):
		for line := range strings.Lines(string(data)) {
			// As in "# example.com/lib v1.2.0".
			words := strings.Fields(line)
			if len(words) >= 3 && words[0] == "#" && words[2] != "=>" && s.origin.own.has(words[1]) {
				s.noteUse(dependency{Path: words[1], Version: words[2]}, f)
			}
		}
	}
	return false
}

// fullName returns f's name after the folders that the suspect itself lies in. The suspect
// may be a vendor folder, or a part of one or of a module cache.
func (s *suspect) fullName(f *file) string {
	above := s.real
	if !s.side.Folder {
		above = filepath.Dir(above)
	}
	return path.Join(filepath.ToSlash(above), f.name)
}

// A usage is what is listed once: a dependency of one program, or of all a suspect's source.
type usage struct {
	dependency
	program string // its path, or "" for source
}

func (s *suspect) noteUse(dep dependency, f *file) {
	u := usage{dependency: dep}
	if f.isProgram {
		u.program = f.path()
	}
	s.c.locked(func() {
		if old := s.uses[u]; old == nil || plainestFirst(f, old) < 0 {
			s.uses[u] = f
		}
	})
}

// plainestFirst orders the files that show a use. The shortest name is that of the
// main go.mod, which says it more plainly than a vendored file does.
func plainestFirst(a, b *file) int {
	return cmp.Or(falseFirst(a.inHistory(), b.inHistory()), len(a.name)-len(b.name), earliestFirst(a, b))
}

// noteGoMod records the origin's modules that a go.mod of the suspect asks for.
func (s *suspect) noteGoMod(f *file, mod *modfile.File) {
	own := s.origin.own
	// A copy of the origin has the origin's own go.mod files, which may name each other.
	if own.has(mod.Module.Mod.Path) {
		return
	}
	for _, r := range mod.Require {
		if own.has(r.Mod.Path) {
			s.noteUse(r.Mod, f)
		}
	}
	here := path.Dir(f.id.Name)
	for _, r := range mod.Replace {
		var dir string
		switch {
		case own.has(r.New.Path):
			s.noteUse(r.New, f)
			dir = path.Join(here, "vendor", r.Old.Path)
		case own.has(r.Old.Path) && modfile.IsDirectoryPath(r.New.Path):
			dir = path.Join(here, r.New.Path)
		default:
			continue
		}
		// A line that names the folder around it must not excuse the whole suspect.
		if !isIn(here, dir) {
			s.noteUse(dependency{Path: cmp.Or(own.ownerOf(r.New.Path), r.Old.Path)}, f)
			s.c.locked(func() { s.open = append(s.open, folder{f.id.Host(), dir}) })
		}
	}
}

// isReplacement reports whether f is in a folder that a go.mod names as the origin's.
func (s *suspect) isReplacement(f *file) bool {
	return slices.ContainsFunc(s.open, func(dir folder) bool {
		return dir.host == f.id.Host() && isIn(path.Clean(f.id.Name), dir.name)
	})
}

// listUses returns each usage. It lists one without a version only if nothing gives the version.
func (s *suspect) listUses() []Use {
	hasVersion := map[usage]bool{}
	for u := range s.uses {
		if u.Version != "" {
			u.Version = ""
			hasVersion[u] = true
		}
	}
	var uses []Use
	for u, f := range s.uses {
		if !hasVersion[u] {
			place := f.place("", 0)
			uses = append(uses, Use{Module: u.Path, Version: u.Version, File: place.File, Commit: place.Commit})
		}
	}
	slices.SortFunc(uses, func(a, b Use) int {
		return cmp.Or(cmp.Compare(a.Module, b.Module), cmp.Compare(a.File, b.File), cmp.Compare(a.Version, b.Version))
	})
	return uses
}
