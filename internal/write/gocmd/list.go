package gocmd

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// AdHoc is the path of the package made of files that were named.
const AdHoc = "command-line-arguments"

// A Package is what go list says of a package. Its files are relative to Dir.
type Package struct {
	ImportPath, Name, Dir                         string
	GoFiles, CgoFiles, IgnoredGoFiles, EmbedFiles []string
	ForeignFiles
	CgoFlags
	Imports                     []string
	CompiledGoFiles             []string          // with -compiled: after cgo has run
	Export                      string            // with -export: the file that has its types
	ImportMap                   map[string]string // where an import in its source is not the package's path
	DepOnly, Goroot, Incomplete bool
	Error                       *struct{ Err string }
	Module                      *Module
	Match                       []string // the patterns of the command line that name it

	// Own is set for the user's code, as against a dependency.
	Own bool `json:"-"`

	inModuleCache bool
}

// ForeignFiles are the source files of a package that are not Go.
type ForeignFiles struct {
	CFiles, CXXFiles, MFiles, HFiles, FFiles, SFiles      []string
	SwigFiles, SwigCXXFiles, SysoFiles, IgnoredOtherFiles []string
}

// CgoFlags are the words of a package's #cgo lines.
type CgoFlags struct {
	CgoCPPFLAGS, CgoCFLAGS, CgoCXXFLAGS, CgoLDFLAGS []string
}

// A Module is what go list says of a package's module.
type Module struct {
	Path      string
	GoMod     string // the path of its go.mod, or "" if it is vendored
	GoVersion string // its go line
	Main      bool
}

// packageFields are the fields of a [Package], for go list -json. BuildID is asked
// for only so that [Listing.Digest] covers it.
const packageFields = "ImportPath,Name,Dir,GoFiles,CgoFiles,IgnoredGoFiles,EmbedFiles," +
	"CFiles,CXXFiles,MFiles,HFiles,FFiles,SFiles,SwigFiles,SwigCXXFiles,SysoFiles,IgnoredOtherFiles," +
	"CgoCPPFLAGS,CgoCFLAGS,CgoCXXFLAGS,CgoLDFLAGS," +
	"Imports,CompiledGoFiles,Export,ImportMap,DepOnly,Goroot,Incomplete,Error,Module,Match,BuildID"

// HasCode reports whether p has files other than tests.
func (p *Package) HasCode() bool { return len(p.GoFiles)+len(p.CgoFiles) > 0 }

// isOwn reports whether p is the user's code: in a main module or, where there are
// no modules, outside Go itself and any vendor folder.
func (p *Package) isOwn() bool {
	switch {
	case p.inModuleCache:
		return false
	case p.Module != nil:
		return p.Module.Main
	}
	vendored := strings.Contains("/"+p.ImportPath, "/vendor/")
	return p.Dir != "" && !p.Goroot && !vendored
}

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

// List asks the go command which packages the patterns mean. It fails if one of
// them cannot be loaded.
func (g *Go) List(ctx context.Context, patterns []string) (*Listing, error) {
	l, err := g.ListLoosely(ctx, patterns)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(l.Named, func(p *Package) bool { return p.Error != nil }) {
		// The compiler says best what is wrong.
		if _, err := g.Compile(ctx, g.Overlay, nil, patterns); err != nil {
			return nil, err
		}
	}
	if err := l.checkGoLines(); err != nil {
		return nil, err
	}
	return l, nil
}

// ListLoosely is [Go.List] with more flags, and with no error for a broken package.
func (g *Go) ListLoosely(ctx context.Context, patterns []string, flags ...string) (*Listing, error) {
	l, _, err := g.list(ctx, patterns, flags)
	return l, err
}

// Explain is [Go.ListLoosely], and also compiles the packages. The compiler tells
// what it inlines and what it moves to the heap in those that are named.
func (g *Go) Explain(ctx context.Context, patterns []string, flags ...string) (*Listing, error) {
	// Nothing is linked from these objects, and debug information is a sixth of their cost.
	flags = slices.Concat(flags, []string{"-export", "-compiled", "-gcflags=-m -dwarf=false"})
	l, log, err := g.list(ctx, patterns, flags)
	if err != nil {
		return nil, err
	}
	l.Notes = append([]byte{}, log...) // not nil, even if the compiler said nothing
	return l, nil
}

// Compile compiles packages without linking them, and returns what the
// compiler printed.
func (g *Go) Compile(ctx context.Context, o Overlay, flags, patterns []string) ([]byte, error) {
	_, log, err := g.RunList(ctx, o, append([]string{"-export", "-f={{.Name}}"}, flags...), patterns)
	return log, err
}

// list returns the listing of the patterns, and what go list printed beside it.
func (g *Go) list(ctx context.Context, patterns, flags []string) (*Listing, []byte, error) {
	flags = slices.Concat(flags, []string{"-e", "-deps", "-json=" + packageFields})
	out, log, err := g.RunList(ctx, g.Overlay, flags, patterns)
	if err != nil {
		return nil, nil, err
	}
	l, err := readListing(bytes.NewReader(out), g.Env.GOMODCACHE)
	if err != nil {
		return nil, nil, err
	}
	if len(l.Named) == 0 {
		return nil, nil, fmt.Errorf("%s matches no packages; name a folder that holds Go files", strings.Join(patterns, " "))
	}
	l.Patterns = patterns
	l.Digest = sha256.Sum256(out)
	return l, log, nil
}

// RunList runs go list under the overlay o, with flags after the user's own.
func (g *Go) RunList(ctx context.Context, o Overlay, flags, patterns []string) (stdout, stderr []byte, err error) {
	args := slices.Concat([]string{"list"}, g.ListFlags(), flags)
	if len(o) > 0 {
		file, remove, err := o.writeTemp()
		if err != nil {
			return nil, nil, err
		}
		defer remove()
		args = append(args, "-overlay="+file)
	}
	cmd := g.command(ctx, "go", slices.Concat(args, []string{"--"}, patterns)...)
	// The flags of GOFLAGS that matter are among the arguments. Nothing is linked,
	// so the state of the checkout is neither needed nor in the way.
	cmd.Env = append(cmd.Env, "GOFLAGS=-buildvcs=false")
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		cmd.Env = append(cmd.Env, "GOGC=200") // an eighth less time, for at most half as much memory again
	}
	return g.run(ctx, cmd)
}

// ListFlags returns the flags that decide what is compiled, and how. The others
// print, or force work, or matter only to the linker.
func (g *Go) ListFlags() Flags {
	flags := g.Flags
	if g.ForC() {
		flags = flags.Without("buildmode") // go list would write a C header into the user's folder
	}
	return flags.Without("o", "overlay", "a", "n", "v", "x", "work", "json", "buildvcs", "ldflags",
		"cover", "covermode", "coverpkg", "debug-actiongraph", "debug-runtime-trace", "debug-trace")
}

// ForC reports whether the build makes a library for C.
func (g *Go) ForC() bool { return strings.HasPrefix(g.Flags.Value("buildmode"), "c-") }

// readListing decodes the output of go list -deps -json.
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
		p.inModuleCache = isBelow(moduleCache, p.Dir)
		p.Own = p.isOwn()

		// Of a package that is listed twice, keep the entry that the patterns name.
		named := !p.DepOnly
		if named {
			l.Named = append(l.Named, p)
		}
		if named || l.byPath[p.ImportPath] == nil {
			l.byPath[p.ImportPath] = p
		}
	}
	return l, nil
}

// plainPath returns "lib" for "lib [app]". That is how go list names a package
// which is compiled once more, with the profile of the program app.
func plainPath(path string) string {
	path, _, _ = strings.Cut(path, " [")
	return path
}

// Import returns the package that a path in p's source stands for, or nil.
func (l *Listing) Import(p *Package, path string) *Package {
	return l.byPath[plainPath(cmp.Or(p.ImportMap[path], path))]
}

// Broken reports whether a named package, or one that it imports, has an error.
func (l *Listing) Broken() bool {
	return slices.ContainsFunc(l.Deps(l.Named...), func(p *Package) bool { return p.Error != nil || p.Incomplete })
}

// programs returns the named packages that go build would link.
func (l *Listing) programs() []*Package {
	var mains []*Package
	for _, p := range l.Named {
		if p.Name == "main" && p.HasCode() {
			mains = append(mains, p)
		}
	}
	return mains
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
