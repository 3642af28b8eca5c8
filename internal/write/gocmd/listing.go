package gocmd

import (
	"cmp"
	"encoding/json"
	"fmt"
	"go/version"
	"io"
	"runtime"
	"slices"
	"strings"
)

// AdHoc is the path of the package made of files that were named.
const AdHoc = "command-line-arguments"

// A Package is what go list says of a package. Its files are relative to Dir.
type Package struct {
	ImportPath, Name, Dir                         string
	GoFiles, CgoFiles, IgnoredGoFiles, EmbedFiles []string
	Imports                                       []string
	CompiledGoFiles                               []string          // with -compiled: after cgo has run
	Export                                        string            // with -export: the file that has its types
	ImportMap                                     map[string]string // where an import in its source is not the package's path
	DepOnly, Goroot, Incomplete                   bool
	Error                                         *struct{ Err string }
	Module                                        *struct {
		Path, GoVersion string
		Main            bool
	}

	// Own is set for the user's code, as against a dependency.
	Own bool `json:"-"`

	inModuleCache bool
}

// BuildID is asked for only so that [Listing.Digest] covers it.
const packageFields = "ImportPath,Name,Dir,GoFiles,CgoFiles,IgnoredGoFiles,EmbedFiles,Imports,CompiledGoFiles,Export,ImportMap,DepOnly,Goroot,Incomplete,Error,Module,BuildID"

// HasCode reports whether p has files other than tests.
func (p *Package) HasCode() bool { return len(p.GoFiles)+len(p.CgoFiles) > 0 }

// A Listing is the packages that some patterns name, and all that they import.
type Listing struct {
	Patterns []string
	Named    []*Package

	// Digest covers all that the go command said. For a build, that includes each
	// package's build ID, which changes with its source, its flags and the compiler.
	Digest [32]byte

	// Notes is what the compiler said of the named packages, if the listing is
	// from [Go.Explain], and otherwise nil.
	Notes []byte

	byPath map[string]*Package
}

// Import returns the package that a path in p's source stands for, or nil.
func (l *Listing) Import(p *Package, path string) *Package {
	return l.byPath[plainPath(cmp.Or(p.ImportMap[path], path))]
}

// Broken reports whether a named package, or one that it imports, has an error.
func (l *Listing) Broken() bool {
	return slices.ContainsFunc(l.Deps(l.Named...), func(p *Package) bool { return p.Error != nil || p.Incomplete })
}

// plainPath undoes how a package is listed again for each program that has a
// profile, as "lib [app]".
func plainPath(path string) string {
	path, _, _ = strings.Cut(path, " [")
	return path
}

func readListing(r io.Reader, moduleCache string) (*Listing, error) {
	l := &Listing{byPath: map[string]*Package{}}
	for dec := json.NewDecoder(r); dec.More(); {
		p := new(Package)
		if err := dec.Decode(p); err != nil {
			return nil, fmt.Errorf("cannot read the output of go list: %w", err)
		}
		p.ImportPath = plainPath(p.ImportPath)
		for i := range p.Imports {
			p.Imports[i] = plainPath(p.Imports[i])
		}
		p.inModuleCache = ShortPath(moduleCache, p.Dir) != p.Dir
		if p.Module != nil {
			p.Own = p.Module.Main && !p.inModuleCache
		} else {
			p.Own = p.Dir != "" && !p.Goroot && !p.inModuleCache && !strings.Contains("/"+p.ImportPath, "/vendor/")
		}
		if !p.DepOnly {
			l.Named = append(l.Named, p)
		}
		if !p.DepOnly || l.byPath[p.ImportPath] == nil {
			l.byPath[p.ImportPath] = p
		}
	}
	return l, nil
}

// Deps returns the roots and all that they import, each after its own imports.
func (l *Listing) Deps(roots ...*Package) (all []*Package) {
	seen := map[string]bool{}
	var visit func(*Package)
	visit = func(p *Package) {
		if p == nil || seen[p.ImportPath] {
			return
		}
		seen[p.ImportPath] = true
		for _, path := range p.Imports {
			visit(l.byPath[path])
		}
		all = append(all, p)
	}
	for _, p := range roots {
		visit(p)
	}
	return all
}

// OwnDeps returns the user's packages among [Listing.Deps].
func (l *Listing) OwnDeps(roots ...*Package) []*Package {
	return slices.DeleteFunc(l.Deps(roots...), func(p *Package) bool { return !p.Own })
}

// checkVersions refuses code that gowm's own type checker may not understand.
func (l *Listing) checkVersions() error {
	own, _, _ := strings.Cut(runtime.Version(), " ")
	for _, p := range l.Named {
		if p.Own && p.Module != nil && version.IsValid(own) && version.Compare(version.Lang("go"+p.Module.GoVersion), version.Lang(own)) > 0 {
			return fmt.Errorf("%s needs go %s, and gowm was built with %s; rebuild gowm with the newer Go", p.ImportPath, p.Module.GoVersion, version.Lang(own))
		}
	}
	return nil
}
