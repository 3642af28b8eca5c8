package program

// This file finds what the go command passes over in silence below a pattern such
// as ./... : packages that only other builds have, and nested modules.

import (
	"context"
	"go/build"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// probeFile is the name of a file that exists only in an overlay.
const probeFile = "gowm_probe.go"

// listAllBuilds lists the packages that the patterns name in any build, given
// those that they name in this one. It returns nil if there can be no others.
//
// Which folders a pattern means is left to the go command, which knows go.mod's
// ignore lines, workspaces and the rest. Each folder that it may have left out for
// having no file in this build gets one in an overlay, and it is asked again. The
// listed name of such a package is not its real one.
func listAllBuilds(ctx context.Context, g *gocmd.Go, patterns []string, built []*gocmd.Package) (*gocmd.Listing, error) {
	isListed := map[string]bool{}
	for _, p := range built {
		isListed[p.Dir] = true
	}
	probes := gocmd.Overlay{}
	for _, pattern := range patterns {
		for _, root := range searchRoots(ctx, g, pattern) {
			walkFolders(root, func(dir string, entries []os.DirEntry) bool {
				if !isListed[dir] && slices.ContainsFunc(entries, isCodeFile) {
					probes[filepath.Join(dir, probeFile)] = []byte("package probe\n")
				}
				return true
			})
		}
	}
	if len(probes) == 0 {
		return nil, nil
	}

	listing, err := g.Under(probes).ListLoosely(ctx, patterns)
	if err != nil {
		return nil, err
	}
	for _, p := range listing.Named {
		if !isListed[p.Dir] {
			p.GoFiles = slices.DeleteFunc(p.GoFiles, func(name string) bool { return name == probeFile })
		}
	}
	return listing, nil
}

// isCodeFile reports whether e is a Go file, and no test.
func isCodeFile(e os.DirEntry) bool {
	return !e.IsDir() && strings.HasSuffix(e.Name(), ".go") && !isTest(e.Name())
}

// isWildcard reports whether a pattern stands for whatever packages it finds, as
// against naming one outright.
func isWildcard(pattern string) bool {
	return strings.Contains(pattern, "...") || slices.Contains([]string{"all", "work", "tool", "std", "cmd"}, pattern)
}

// isFolderPattern reports whether a pattern is a path on disk, and not an import path.
func isFolderPattern(pattern string) bool {
	return build.IsLocalImport(filepath.ToSlash(pattern)) || filepath.IsAbs(pattern)
}

// searchRoots returns folders below which lie all the user's packages that a
// wildcard can match. For any other pattern it returns none.
func searchRoots(ctx context.Context, g *gocmd.Go, pattern string) []string {
	if !isWildcard(pattern) {
		return nil
	}
	if isFolderPattern(pattern) {
		fixed, _, _ := strings.Cut(filepath.ToSlash(pattern), "...")
		dir, _ := path.Split(fixed)
		return []string{gocmd.Absolute(g.Dir, dir)}
	}
	mainModules, _, err := g.RunList(ctx, g.Overlay, []string{"-m", "-f={{.Dir}}"}, nil)
	if err != nil {
		return []string{g.Dir} // modules are turned off
	}
	return strings.FieldsFunc(string(mainModules), func(r rune) bool { return r == '\n' })
}

// walkFolders calls visit for dir and, if that returns true, for the folders below
// it. Like the go command, it follows no link and passes over some names.
func walkFolders(dir string, visit func(dir string, entries []os.DirEntry) bool) {
	entries, _ := os.ReadDir(dir) // the go command reports a folder that cannot be read
	if !visit(dir, entries) {
		return
	}
	for _, e := range entries {
		name := e.Name()
		passedOver := name == "testdata" || name == "vendor" || name[0] == '.' || name[0] == '_'
		if e.IsDir() && !passedOver {
			walkFolders(filepath.Join(dir, name), visit)
		}
	}
}

// nestedModules returns the modules that lie below a pattern such as ./... and
// that it leaves out.
func nestedModules(g *gocmd.Go, listing *gocmd.Listing) []Skip {
	isListed := map[string]bool{}
	for _, p := range listing.Named {
		if p.Module != nil {
			isListed[p.Module.Path] = true
		}
	}

	var nested []Skip
	for _, pattern := range listing.Patterns {
		root, ok := strings.CutSuffix(filepath.ToSlash(pattern), "/...")
		if !ok || !isFolderPattern(pattern) {
			continue
		}
		root = gocmd.Absolute(g.Dir, root)
		walkFolders(root, func(dir string, _ []os.DirEntry) bool {
			goMod, err := os.ReadFile(filepath.Join(dir, "go.mod"))
			module := modfile.ModulePath(goMod)
			if err != nil || dir == root || isListed[module] {
				return true
			}
			reason := "it is a module of its own, which ./... leaves out; to mark it, run gowm in " + gocmd.ShortPath(g.Dir, dir)
			nested = append(nested, Skip{Package: module, Reason: reason})
			return false
		})
	}
	return nested
}
