package compare

import (
	"cmp"
	"context"
	"encoding/json"
	"go/build"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// A reference is code that both sides may have taken from.
type reference struct {
	name string // as the result gives it
	path string

	isExcept bool // the user named it, so all of it counts
}

// references returns all that is to be subtracted, and notes what is not at hand.
func (c *comparison) references(ctx context.Context) []reference {
	var refs []reference
	env := readGoEnv(ctx)
	if src := filepath.Join(env.GOROOT, "src"); env.GOROOT != "" && isFolder(src) {
		refs = append(refs, reference{name: strings.TrimSpace("Go's own source " + env.GOVERSION), path: src})
	} else {
		c.notSubtracted("Go's own source", "not found; install Go, or set GOROOT")
	}

	refs = append(refs, c.dependencies(env.GOMODCACHE)...)
	for _, path := range c.Except {
		refs = append(refs, reference{name: path, path: path, isExcept: true})
	}
	return refs
}

// dependencies returns the origin's vendor folders, and the modules that it requires.
// Of a module that only its history requires, it returns the last version.
func (c *comparison) dependencies(cache string) []reference {
	o := c.origin
	if len(o.goMods) == 0 {
		c.notSubtracted("the origin's dependencies", "it has no go.mod, so they are not known")
	}
	var refs []reference
	seen := map[dependency]bool{}
	seenPaths := map[string]bool{}
	latestFirst := func(a, b goMod) int { return earliestFirst(b.from, a.from) }
	for _, mod := range slices.SortedFunc(slices.Values(o.goMods), latestFirst) {
		vendor := filepath.Join(mod.dir, "vendor")
		if mod.dir != "" && isFolder(vendor) {
			refs = append(refs, reference{name: vendor, path: vendor})
		}
		isPast := mod.dir == "" && mod.from.inHistory()
		for _, r := range mod.Require {
			// What an earlier version needed only indirectly, its own code never called.
			isOutdated := isPast && (seenPaths[r.Mod.Path] || r.Indirect)
			if isOutdated || seen[r.Mod] || o.own.has(r.Mod.Path) {
				continue
			}
			seen[r.Mod] = true
			seenPaths[r.Mod.Path] = true
			switch dir := mod.locate(r.Mod, cache); {
			case mod.dir != "" && isFolder(filepath.Join(vendor, r.Mod.Path)):
			case isFolder(dir):
				refs = append(refs, reference{name: r.Mod.String(), path: dir})
			case isPast:
				c.notSubtracted(r.Mod.String(), "required in the origin's history, and not on this machine; give each to 'go mod download'")
			default:
				c.notSubtracted(r.Mod.String(), "not on this machine; run 'go mod download' in each module of the origin")
			}
		}
	}
	return refs
}

// locate returns the folder in which the source of a dependency would be, or "".
func (mod goMod) locate(dep dependency, cache string) string {
	for _, r := range mod.Replace {
		if r.Old == dep || r.Old == (dependency{Path: dep.Path}) {
			dep = r.New
			break
		}
	}
	switch {
	case filepath.IsAbs(dep.Path):
		return dep.Path
	case modfile.IsDirectoryPath(dep.Path) && mod.dir != "":
		return filepath.Join(mod.dir, dep.Path)
	}
	path, err := module.EscapePath(dep.Path)
	if err != nil {
		return ""
	}
	version, err := module.EscapeVersion(dep.Version)
	if err != nil {
		return ""
	}
	return filepath.Join(cache, path+"@"+version)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// A goEnv is what "go env" says, or the best guess if there is no go command.
type goEnv struct{ GOROOT, GOMODCACHE, GOVERSION string }

func readGoEnv(ctx context.Context) goEnv {
	gopath, _, _ := strings.Cut(build.Default.GOPATH, string(filepath.ListSeparator))
	env := goEnv{
		GOROOT:     os.Getenv("GOROOT"),
		GOMODCACHE: cmp.Or(os.Getenv("GOMODCACHE"), filepath.Join(gopath, "pkg", "mod")),
	}
	// The working folder may be a suspect's, whose go.mod could ask for a download.
	cmd := exec.CommandContext(ctx, "go", "env", "-json", "GOROOT", "GOMODCACHE", "GOVERSION")
	cmd.Env = append(os.Environ(), "GOTOOLCHAIN=local", "GO111MODULE=off", "GOWORK=off", "GOFLAGS=")
	if out, err := cmd.Output(); err == nil {
		json.Unmarshal(out, &env) // if this fails, the guess stands
	}
	return env
}
