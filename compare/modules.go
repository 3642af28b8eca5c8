package compare

import (
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// A dependency is a module, and its version if that is known.
type dependency = module.Version

// A goMod is one version of a go.mod of the origin.
type goMod struct {
	*modfile.File
	from *file
	dir  string // the folder that it is in, if that is on disk
}

// parseGoMod returns what can be read of a go.mod. The lenient parser leaves out
// replacements, so it is only for files that the strict one refuses.
func parseGoMod(data []byte) *modfile.File {
	asWritten := func(_, version string) (string, error) { return version, nil }
	parsed, err := modfile.Parse("go.mod", data, asWritten)
	if err != nil {
		parsed, err = modfile.ParseLax("go.mod", data, asWritten)
	}
	if err != nil {
		parsed = &modfile.File{}
	}
	if parsed.Module == nil {
		parsed.Module = &modfile.Module{Mod: module.Version{Path: modfile.ModulePath(data)}}
	}
	return parsed
}

// A moduleSet holds module paths. It does not tell major versions apart.
type moduleSet map[string]bool

func withoutMajor(modulePath string) string {
	prefix, _, _ := module.SplitPathVersion(modulePath)
	return prefix
}

func (s moduleSet) add(modulePath string) {
	if modulePath != "" {
		s[withoutMajor(modulePath)] = true
	}
}

func (s moduleSet) has(modulePath string) bool { return s[withoutMajor(modulePath)] }

// ownerOf returns the module of s that an import path lies in, or "".
func (s moduleSet) ownerOf(importPath string) string {
	for at := importPath; at != "." && at != "/"; at = path.Dir(at) {
		if s.has(at) {
			return at
		}
	}
	return ""
}

// openCopy returns the module of s that a file is in, if the file lies under that
// module's own path in a vendor folder or a module cache.
func (s moduleSet) openCopy(name string) (dep dependency, ok bool) {
	const vendor = "/vendor/"
	for rest := "/" + name; strings.Contains(rest, vendor); {
		_, below, _ := strings.Cut(rest, vendor)
		if owner := s.ownerOf(path.Dir(below)); owner != "" {
			return dependency{Path: owner}, true
		}
		rest = "/" + below
	}

	// As in "root/go/pkg/mod/example.com/lib@v1.2.0/lib.go", and in a module's zip.
	for dir := path.Dir(name); strings.Contains(dir, "@v"); dir = path.Dir(dir) {
		at := strings.LastIndex(dir, "@v")
		version := dir[at+1:]
		if strings.Contains(version, "/") {
			continue
		}
		// Nothing shows where the module's path starts, so try after each slash.
		for escaped := dir[:at]; escaped != ""; _, escaped, _ = strings.Cut(escaped, "/") {
			modulePath, err := module.UnescapePath(escaped)
			if err != nil {
				modulePath = escaped
			}
			if s.has(modulePath) {
				return dependency{Path: modulePath, Version: version}, true
			}
		}
	}
	return dependency{}, false
}

func (o *origin) addGoMod(f *file, data []byte) {
	mod := goMod{File: parseGoMod(data), from: f}
	if f.id.In == nil {
		mod.dir = filepath.Dir(filepath.FromSlash(f.id.Name))
	}
	o.c.locked(func() { o.goMods = append(o.goMods, mod) })
}

// findModules works out which modules are the origin's own, and which it has from others.
func (o *origin) findModules() {
	tops := o.topModules()
	if len(tops) == 0 {
		o.addEnclosingModule()
		tops = o.topModules()
	}
	for _, mod := range o.goMods {
		// A go.mod with an unrelated path belongs to an example, or to a copy of someone else's module.
		if modulePath := mod.Module.Mod.Path; len(tops) == 0 || tops.hasRelative(modulePath) {
			o.own.add(modulePath)
		} else if isPublishable(modulePath) {
			o.foreign.add(modulePath)
		}
		for _, r := range mod.Require {
			o.foreign.add(r.Mod.Path)
		}
	}
	if len(tops) == 0 {
		o.own.add(pathOfRemote(o.side.Remote))
	}
	for modulePath := range o.own {
		delete(o.foreign, modulePath)
	}
}

// topModules returns each path that the go.mod at the top of the origin has had.
func (o *origin) topModules() moduleSet {
	tops := moduleSet{}
	for _, mod := range o.goMods {
		if mod.from.name == "go.mod" {
			tops.add(mod.Module.Mod.Path)
		}
	}
	return tops
}

// hasRelative reports whether a module's path lies below one of s, or beside it.
func (s moduleSet) hasRelative(modulePath string) bool {
	for member := range s {
		if owner := path.Dir(member); isIn(modulePath, member) || owner != "." && isIn(modulePath, owner) {
			return true
		}
	}
	return false
}

// isPublishable reports whether others could download a module, unlike "main" or "tools".
func isPublishable(modulePath string) bool { return module.CheckPath(modulePath) == nil }

// pathOfRemote returns the path that the go command gives a repository with no go.mod,
// or "" if the remote is not on a server.
func pathOfRemote(remote string) string {
	u, err := url.Parse(remote)
	if err != nil || u.Host == "" {
		// The other form is "git@example.com:owner/name.git".
		u, err = url.Parse("ssh://" + strings.Replace(remote, ":", "/", 1))
	}
	if err != nil {
		return ""
	}
	modulePath := strings.TrimSuffix(path.Join(u.Hostname(), u.Path), ".git")
	if !isPublishable(modulePath) {
		return ""
	}
	return modulePath
}

// addEnclosingModule reads the go.mod above an origin that is only a part of a module,
// and the licence files beside it.
func (o *origin) addEnclosingModule() {
	if !filepath.IsAbs(o.real) || o.side.Commit != "" {
		return
	}
	for dir := o.real; dir != filepath.Dir(dir); {
		dir = filepath.Dir(dir)
		data, err := os.ReadFile(filepath.Join(dir, "go.mod"))
		if err != nil {
			continue
		}
		o.goMods = append(o.goMods, goMod{File: parseGoMod(data), from: fileOutside(dir, "go.mod"), dir: dir})
		if len(o.licences) == 0 {
			o.addLicencesIn(dir)
		}
		return
	}
}
