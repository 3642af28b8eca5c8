package gocmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// A Build is a command line of go build that the go command has accepted. It
// links one program at a time, under any overlay, and into a folder of gowm's.
// It is safe for concurrent use.
type Build struct {
	*Go
	*Listing
	Mains []*Package

	With []string // the builder: go, or a command that stands in for it
	Temp string   // a folder for the caller's files too, which Close removes

	log      io.Writer // nil if what the builder prints belongs in errors
	source   *sourceWatch
	versions *versionKeeper
}

// NewBuild compiles the packages as they are, and fails where go build would.
// with is the command to run in the place of go, or nil.
func NewBuild(ctx context.Context, g *Go, patterns, with []string, log io.Writer) (*Build, error) {
	builder, err := findBuilder(with)
	if err != nil {
		return nil, err
	}
	if g.Flags.IsSet("n") {
		return nil, errors.New("-n builds nothing to mark; 'gowm embed -diff' shows what would change")
	}
	listedAt := time.Now()
	listing, err := g.listForBuild(ctx, patterns)
	if err != nil {
		return nil, err
	}
	b := &Build{Go: g, Listing: listing, Mains: listing.programs(), With: builder, log: log}
	b.source = watchSource(g, listing, listedAt)

	if err := b.askGoBuild(ctx); err != nil {
		return nil, err
	}
	if mode := g.Flags.Value("buildmode"); len(b.Mains) == 0 || mode == "archive" || mode == "shared" {
		return nil, errors.New("there is no main package to build; name one, or mark a library with gowm embed")
	}
	for _, main := range b.Mains {
		if err := b.adopt(main); err != nil {
			return nil, err
		}
	}
	if err := b.checkGoLines(); err != nil {
		return nil, err
	}
	// This comes before the Build's first temporary file, which may be in the checkout.
	b.versions = newVersionKeeper(ctx, g)
	if b.Temp, err = os.MkdirTemp("", "gowm-"); err != nil {
		return nil, err
	}
	return b, nil
}

// Close removes the Build's temporary folder.
func (b *Build) Close() error { return os.RemoveAll(b.Temp) }

// findBuilder returns the command that links: go, or else the words of with. Their
// program gets an absolute path, since it runs in the go command's folder.
func findBuilder(with []string) ([]string, error) {
	if len(with) == 0 {
		return []string{"go"}, nil
	}
	path, err := exec.LookPath(with[0])
	if err != nil {
		return nil, fmt.Errorf("cannot run the builder %s; install it, or give its path", with[0])
	}
	path, err = filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	return append([]string{path}, with[1:]...), nil
}

// listForBuild lists and compiles what the patterns name. If that is one package,
// it is the first in which hosts are sought, so the same compilation explains it.
func (g *Go) listForBuild(ctx context.Context, patterns []string) (*Listing, error) {
	if len(patterns) == 1 && !isWildcard(patterns[0]) {
		return g.Explain(ctx, patterns)
	}
	return g.ListLoosely(ctx, patterns, "-export")
}

// isWildcard reports whether a pattern can stand for several packages.
func isWildcard(pattern string) bool {
	return strings.Contains(pattern, "...") || slices.Contains([]string{"all", "cmd", "std", "tool", "work"}, pattern)
}

// askGoBuild lets go build judge a command line that is in any doubt: one with
// several packages, or with one that is broken. Which of them must compile, and
// how many may be named, depends on -o and on the build mode.
func (b *Build) askGoBuild(ctx context.Context) error {
	broken := b.Broken()
	if len(b.Named) == 1 && !broken {
		return nil
	}
	args := append([]string{"build"}, b.typed.Without("o", "a", "v", "x", "work", "json")...)
	o := b.Flags.Value("o")
	switch {
	case !broken:
		// Everything compiles, so a dry run is enough.
		args = append(args, "-n", "-o="+o)
	case IsFolder(b.Dir, o):
		// With a folder, go build leaves out libraries that no program needs.
		temp, err := os.MkdirTemp("", "gowm-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(temp)
		args = append(args, "-o="+temp)
	default:
		args = append(args, "-o="+os.DevNull)
	}
	_, _, err := b.run(ctx, b.command(ctx, "go", slices.Concat(args, []string{"--"}, b.Patterns)...))
	return err
}

// adopt counts a program that the user named, and the rest of its module, as the
// user's own code. It would otherwise be a dependency if it is vendored, or if a
// folder replaces its module.
func (b *Build) adopt(main *Package) error {
	if main.Goroot || main.inModuleCache {
		return fmt.Errorf("%s is a dependency, and the go command lets nothing change its files; run gowm in a checkout of its module", main.ImportPath)
	}
	main.Own = true
	if main.Module == nil {
		return nil
	}
	for _, p := range b.Deps(main) {
		if p.Module != nil && p.Module.Path == main.Module.Path {
			p.Own = true
		}
	}
	return nil
}

// UsesCoverage reports whether the build adds coverage counters. The tool that
// does so reads files from disk, whatever the overlay says.
func (b *Build) UsesCoverage() bool {
	return b.Flags.IsSet("cover") || b.Flags.Value("covermode") != "" || b.Flags.Value("coverpkg") != ""
}

// UsesGccgo reports whether the compiler is gccgo.
func (b *Build) UsesGccgo() bool { return b.Flags.Value("compiler") == "gccgo" }

// Mode returns the permissions that go build gives the program, before the umask.
func (b *Build) Mode() fs.FileMode {
	if b.ForC() || b.Flags.Value("buildmode") == "plugin" {
		return 0o666
	}
	return 0o777
}

// An Output is where go build would put its programs. They are linked elsewhere
// first, so that one which lacks its mark is never seen there.
type Output struct {
	dir  string // "" if they are not kept
	name string // "" if the go command names them

	// LinkName is the name to link a program under, or "" for the go command's choice.
	LinkName string
}

// Output returns the meaning of a value of -o.
func (b *Build) Output(o string) (Output, error) {
	path := Absolute(b.Dir, o)
	switch {
	case o == "" && len(b.Named) > 1, isNullDevice(o):
		return Output{}, nil
	case o == "" || IsFolder(b.Dir, o):
		return Output{dir: path}, nil
	case len(b.Mains) > 1:
		return Output{}, fmt.Errorf("cannot write several programs to the one file %s; give -o a folder, such as %[1]s/", o)
	}
	// Copies with different names can share a link, unless they are libraries for
	// C: such a library may hold its own name, and gives it to its header.
	out := Output{dir: filepath.Dir(path), name: filepath.Base(path), LinkName: "program"}
	if b.ForC() {
		out.LinkName = out.name
	}
	return out, nil
}

// isNullDevice reports whether path is /dev/null or, on Windows, NUL in any letter case.
func isNullDevice(path string) bool {
	if runtime.GOOS == "windows" {
		return strings.EqualFold(path, os.DevNull)
	}
	return path == os.DevNull
}

// IsFolder reports whether go build, run in dir, takes a value of -o for a folder.
func IsFolder(dir, o string) bool {
	if o == "" {
		return false
	}
	if os.IsPathSeparator(o[len(o)-1]) {
		return true
	}
	info, err := os.Stat(Absolute(dir, o))
	return err == nil && info.IsDir()
}

// Kept reports whether programs are written anywhere.
func (o Output) Kept() bool { return o.dir != "" }

// Path returns where a linked program goes. Its header goes beside it.
func (o Output) Path(l Linked) string {
	return filepath.Join(o.dir, cmp.Or(o.name, filepath.Base(l.Program)))
}
