package gocmd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Linked is the files that one link wrote.
type Linked struct {
	Program string
	Header  string // the C header of a library, or ""
}

// Link builds main under the overlay o. It writes into dir, which it empties first,
// under the name that [Output.LinkName] gave.
//
// It fails if the source has changed since the Build was made, or if the program
// would have another version stamp than at its first link.
func (b *Build) Link(ctx context.Context, main *Package, o Overlay, dir, name string) (Linked, error) {
	if b.trimsItself() {
		o = o.withLineDirectives()
	}
	linked, stamp, err := b.linkOnce(ctx, main, o, dir, name)
	if err != nil {
		return Linked{}, err
	}
	wasClean := b.versions.pin(stamp)
	if wasClean && stamp.modified {
		// Something other than source was written into the checkout before its
		// commit was pinned. Now that it is, the same link comes out clean.
		linked, stamp, err = b.linkOnce(ctx, main, o, dir, name)
		if err != nil {
			return Linked{}, err
		}
	}
	if err := b.versions.check(main, stamp); err != nil {
		return Linked{}, err
	}
	return linked, nil
}

// linkOnce runs the builder, and checks that the source stayed the same and that
// no temporary path got into the result.
func (b *Build) linkOnce(ctx context.Context, main *Package, o Overlay, dir, name string) (Linked, versionStamp, error) {
	buildErr := b.runBuilder(ctx, main, o, dir, name, b.log)
	// An edit may be why the build failed, so it is reported first.
	if err := b.source.check(ctx); err != nil {
		return Linked{}, versionStamp{}, err
	}
	if buildErr != nil {
		return Linked{}, versionStamp{}, buildErr
	}

	linked := findLinked(dir)
	if linked.Program == "" {
		return Linked{}, versionStamp{}, fmt.Errorf("%s wrote no program; the builder must honour -o", filepath.Base(b.With[0]))
	}
	if linked.Header != "" {
		if _, err := readUntraced(linked.Header, o); err != nil {
			return Linked{}, versionStamp{}, err
		}
	}
	program, err := readUntraced(linked.Program, o)
	if err != nil {
		return Linked{}, versionStamp{}, err
	}
	return linked, readVersionStamp(program, main.ImportPath), nil
}

// findLinked tells the program from its header, among the files that a link left in dir.
func findLinked(dir string) Linked {
	var linked Linked
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		// A file that is alone is the program, even if the user called it x.h.
		if filepath.Ext(path) == ".h" && len(entries) > 1 {
			linked.Header = path
		} else {
			linked.Program = path
		}
	}
	return linked
}

// runBuilder runs go build, or the command that stands in for it. What that prints
// goes to log or, if log is nil, into the error.
func (b *Build) runBuilder(ctx context.Context, main *Package, o Overlay, dir, name string, log io.Writer) error {
	file, remove, err := o.writeTemp()
	if err != nil {
		return err
	}
	defer remove()
	if err := os.RemoveAll(dir); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}

	// With no name, the separator at the end tells go build that -o is a folder.
	ownFlags := []string{"-overlay=" + file, "-o=" + dir + string(filepath.Separator) + name}
	args := slices.Concat(b.With[1:], []string{"build"}, b.typed.Without("o", "overlay"), ownFlags, b.targets(main, name))
	cmd := b.command(ctx, b.With[0], args...)
	cmd.Env = append(cmd.Env, b.versions.linkEnv(ctx, b.Temp)...)
	var printed strings.Builder
	if log == nil {
		log = &printed
	}
	cmd.Stdout = log
	cmd.Stderr = log

	err = cmd.Run()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		message := fmt.Sprintf("%s build failed (%v), so nothing was written\n%s", filepath.Base(b.With[0]), err, &printed)
		return errors.New(strings.TrimSpace(message))
	}
	return nil
}

// targets returns the packages to give go build, so that it links main and no other
// program. They include the libraries that the user named, since a -gcflags with no
// pattern applies to those too.
func (b *Build) targets(main *Package, name string) []string {
	// The user's own patterns will do if they lead to this one file.
	oneOutput := name != "" || len(b.Named) == 1
	if len(b.Mains) == 1 && oneOutput {
		return b.Patterns
	}
	// With -o, which gowm always gives, this build mode takes one package only.
	if b.Flags.Value("buildmode") == "exe" {
		return []string{main.ImportPath}
	}
	var paths []string
	for _, p := range b.Deps(main) {
		if !p.DepOnly {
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
			continue // it is from the user's own overlay
		}
		broken := o.With(Overlay{path: slices.Concat(o[path], []byte("\nvar _ int = \"\"\n"))})
		if err := b.runBuilder(ctx, main, broken, dir, name, nil); err == nil {
			return false
		}
	}
	return true
}

// The compiler reads an overlay's files from gowm's temporary folder, and the go
// command tells it their true paths with the compiler's flag -trimpath. If that
// goes wrong, the temporary path is in the binary and names gowm to the customer.

// trimsItself reports whether the user's own -trimpath for the compiler takes
// the place of the go command's.
func (g *Go) trimsItself() bool {
	return slices.ContainsFunc(g.Flags, func(flag string) bool {
		return Name(flag) == "gcflags" && strings.Contains(flag, "-trimpath")
	})
}

// withLineDirectives returns o with each Go file stating its true path itself.
func (o Overlay) withLineDirectives() Overlay {
	const byteOrderMark = "\uFEFF" // which may only be a file's first character
	stating := Overlay{}
	for path, content := range o {
		if content != nil && filepath.Ext(path) == ".go" {
			directive := "//line " + path + ":1:1\n"
			stating[path] = append([]byte(directive), bytes.TrimPrefix(content, []byte(byteOrderMark))...)
		}
	}
	return o.With(stating)
}

// readUntraced reads a file that was built under o. It fails if that names one of
// o's files by its temporary name.
func readUntraced(built string, o Overlay) ([]byte, error) {
	data, err := os.ReadFile(built)
	if err != nil {
		return nil, err
	}
	// Every temporary path has this in it, so one search is usually enough.
	if !bytes.Contains(data, []byte(backingSuffix)) {
		return data, nil
	}
	for path, content := range o {
		if bytes.Contains(data, []byte(backingName(path, content))) {
			return nil, fmt.Errorf("the build would name gowm's temporary copy of %s, so nothing was written; "+
				"use go build's own -trimpath in place of one in -asmflags or -toolexec", path)
		}
	}
	return data, nil
}
