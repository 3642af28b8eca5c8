package gocmd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// A Build is a command line of go build that the go command has accepted. It
// links one program at a time, under any overlay, and into a folder of gowm's.
type Build struct {
	*Go
	*Listing
	Mains []*Package

	With []string  // the builder: go, or a command that stands in for it
	log  io.Writer // nil if what the builder prints belongs in errors

	linkEnv []string // added to the builder's environment
	stamps  sync.Map // for each main package, the version stamp of its first link
}

// NewBuild compiles the packages as they are, and fails where go build would.
func NewBuild(ctx context.Context, g *Go, patterns, with []string, log io.Writer) (*Build, error) {
	b := &Build{Go: g, With: []string{"go"}, log: log}
	if len(with) > 0 {
		path, err := exec.LookPath(with[0])
		if err == nil {
			path, err = filepath.Abs(path)
		}
		if err != nil {
			return nil, fmt.Errorf("cannot run the builder %s; install it, or give its path", with[0])
		}
		b.With = append([]string{path}, with[1:]...)
	}
	if g.Flags.IsSet("n") {
		return nil, errors.New("-n builds nothing to mark; 'gowm embed -diff' shows what would change")
	}
	var err error
	if b.Listing, err = g.listForBuild(ctx, patterns); err != nil {
		return nil, err
	}
	b.Mains = slices.DeleteFunc(slices.Clone(b.Named), func(p *Package) bool { return p.Name != "main" || !p.HasCode() })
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
	return b, b.checkVersions()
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
		args = append(args, "-n", "-o="+o)
	case IsFolder(b.Dir, o):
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

// adopt counts the module of a program that the user named as the user's own,
// as when it is vendored, or a folder replaces it.
func (b *Build) adopt(main *Package) error {
	if main.Goroot || main.inModuleCache {
		return fmt.Errorf("%s is a dependency, and the go command lets nothing change its files; run gowm in a checkout of its module", main.ImportPath)
	}
	for _, p := range b.Deps(main) {
		p.Own = p.Own || p == main || p.Module != nil && main.Module != nil && p.Module.Path == main.Module.Path
	}
	return nil
}

// UsesCoverage reports whether the build adds coverage counters. The tool that
// does so reads files from disk, whatever the overlay says.
func (b *Build) UsesCoverage() bool {
	return b.Flags.IsSet("cover") || b.Flags.Value("covermode")+b.Flags.Value("coverpkg") != ""
}

// Linked is the files that one link wrote.
type Linked struct {
	Program string
	Header  string // the C header of a library, or ""
}

// Link builds main into dir, which it empties first, under the name that
// [Output.LinkName] gave.
func (b *Build) Link(ctx context.Context, main *Package, o Overlay, dir, name string) (Linked, error) {
	if b.trimsItself() {
		o = o.withLineDirectives()
	}
	if err := b.runBuilder(ctx, main, o, dir, name, b.log); err != nil {
		return Linked{}, err
	}
	var linked Linked
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		if filepath.Ext(path) == ".h" && len(entries) > 1 {
			linked.Header = path
		} else {
			linked.Program = path
		}
		if err := checkNoTrace(path, o); err != nil {
			return Linked{}, err
		}
	}
	if linked.Program == "" {
		return Linked{}, fmt.Errorf("%s wrote no program; the builder must honour -o", filepath.Base(b.With[0]))
	}
	return linked, b.checkStamp(main, linked.Program)
}

func (b *Build) runBuilder(ctx context.Context, main *Package, o Overlay, dir, name string, log io.Writer) error {
	file, remove, err := o.writeTemp()
	if err != nil {
		return err
	}
	defer remove()
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o777)); err != nil {
		return err
	}
	args := slices.Concat(b.With[1:], []string{"build"}, b.typed.Without("o", "overlay"),
		[]string{"-overlay=" + file, "-o=" + dir + string(filepath.Separator) + name}, b.targets(main, name))
	cmd := b.command(ctx, b.With[0], args...)
	cmd.Env = append(cmd.Env, b.linkEnv...)
	var printed strings.Builder
	if log == nil {
		log = &printed
	}
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Run(); ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return errors.New(strings.TrimSpace(fmt.Sprintf("%s build failed (%v), so nothing was written\n%s", filepath.Base(b.With[0]), err, &printed)))
	}
	return nil
}

// targets returns the arguments that build main alone. They keep the libraries
// that the user named, since a -gcflags with no pattern applies to those too.
func (b *Build) targets(main *Package, name string) []string {
	if len(b.Mains) == 1 && (name != "" || len(b.Named) == 1) {
		return b.Patterns
	}
	var paths []string
	for _, p := range b.Deps(main) {
		// With -o, which gowm always gives, this build mode takes one package only.
		if p == main || !p.DepOnly && b.Flags.Value("buildmode") != "exe" {
			paths = append(paths, p.ImportPath)
		}
	}
	return paths
}

// Honours reports whether the builder compiles what the overlay has for each file
// that gowm changed, and not what is on disk. It gives each a type error, and
// expects a build that worked to fail.
func (b *Build) Honours(ctx context.Context, main *Package, o Overlay, dir, name string) bool {
	for _, path := range slices.Sorted(maps.Keys(o)) {
		if bytes.Equal(o[path], b.Overlay[path]) {
			continue
		}
		broken := o.With(Overlay{path: slices.Concat(o[path], []byte("\nvar _ int = \"\"\n"))})
		if b.runBuilder(ctx, main, broken, dir, name, nil) == nil {
			return false
		}
	}
	return true
}
