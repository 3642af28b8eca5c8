package compare

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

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
	if dep, ok := s.origin.own.openCopy(f.name); ok {
		s.noteUse(dep, f)
		return true
	}
	switch {
	case path.Base(f.name) == "go.mod":
		s.noteGoMod(f, parseGoMod(data))
	case strings.HasSuffix("/"+f.name, "/vendor/modules.txt"):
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

func (s *suspect) noteUse(dep dependency, f *file) {
	s.c.locked(func() {
		if old := s.uses[dep]; old == nil || plainestFirst(f, old) < 0 {
			s.uses[dep] = f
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

// listUses returns each version of each module once. It lists a module without a
// version only if nothing gives one.
func (s *suspect) listUses() []Use {
	deps := slices.Collect(maps.Keys(s.uses))
	module.Sort(deps)
	var uses []Use
	for i, dep := range deps {
		if dep.Version == "" && i+1 < len(deps) && deps[i+1].Path == dep.Path {
			continue
		}
		place := s.uses[dep].place("", 0)
		uses = append(uses, Use{Module: dep.Path, Version: dep.Version, File: place.File, Commit: place.Commit})
	}
	return uses
}
