package program

import (
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// leftOut finds what the go command passes over in silence below a pattern such
// as ./... : folders whose Go files are all for other builds, and nested modules.
func leftOut(g *gocmd.Go, listing *gocmd.Listing) (unbuilt []string, nested []Skip) {
	listed := map[string]*gocmd.Package{}
	for _, p := range listing.Named {
		listed[p.Dir] = p
	}
	visit := func(path string, e fs.DirEntry, err error) error {
		if err != nil {
			return nil // the go command has read all that it can
		}
		name, dir := e.Name(), filepath.Dir(path)
		if !e.IsDir() {
			isCode := strings.HasSuffix(name, ".go") && !isTest(name)
			if p := listed[dir]; isCode && (p == nil || !p.HasCode()) && !slices.Contains(unbuilt, dir) {
				unbuilt = append(unbuilt, dir)
			}
			return nil
		}
		if name == "testdata" || name == "vendor" || name[0] == '.' || name[0] == '_' {
			return fs.SkipDir
		}
		mod, err := os.ReadFile(filepath.Join(path, "go.mod"))
		module := modfile.ModulePath(mod)
		isNamed := func(p *gocmd.Package) bool { return p.Module != nil && p.Module.Path == module }
		if err != nil || slices.ContainsFunc(listing.Named, isNamed) {
			return nil
		}
		nested = append(nested, Skip{Package: module, Reason: "it is a module of its own, which ./... leaves out; to mark it, run gowm in " + gocmd.ShortPath(g.Dir, path)})
		return fs.SkipDir
	}
	for _, pattern := range listing.Patterns {
		root, ok := strings.CutSuffix(filepath.ToSlash(pattern), "/...")
		if !ok || !build.IsLocalImport(root) && !filepath.IsAbs(root) {
			continue
		}
		// The root itself may have any name, and be a link or a module.
		root = gocmd.Absolute(g.Dir, root)
		entries, _ := os.ReadDir(root)
		for _, e := range entries {
			filepath.WalkDir(filepath.Join(root, e.Name()), visit)
		}
	}
	return unbuilt, nested
}
