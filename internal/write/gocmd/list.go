package gocmd

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"
)

// listEnv goes with ListFlags, which has the flags of GOFLAGS that matter. Nothing
// is linked, so the state of the checkout is neither needed nor in the way.
const listEnv = "GOFLAGS=-buildvcs=false"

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
	cmd.Env = append(cmd.Env, listEnv)
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		cmd.Env = append(cmd.Env, "GOGC=200") // an eighth less time, for at most half as much memory again
	}
	return g.run(ctx, cmd)
}

// Compile compiles packages without linking them, and returns what the
// compiler printed.
func (g *Go) Compile(ctx context.Context, o Overlay, flags, patterns []string) ([]byte, error) {
	_, log, err := g.RunList(ctx, o, append([]string{"-export", "-f={{.Name}}"}, flags...), patterns)
	return log, err
}

// Explain is [Go.ListLoosely], and also compiles the packages. The compiler tells
// what it inlines and what it moves to the heap in those that are named.
func (g *Go) Explain(ctx context.Context, patterns []string, flags ...string) (*Listing, error) {
	// Nothing is linked from these objects, and debug information is a sixth of their cost.
	l, log, err := g.list(ctx, patterns, append(flags, "-export", "-compiled", "-gcflags=-m -dwarf=false"))
	if err == nil {
		l.Notes = append([]byte{}, log...)
	}
	return l, err
}

// List asks the go command which packages the patterns mean.
func (g *Go) List(ctx context.Context, patterns []string) (*Listing, error) {
	l, err := g.ListLoosely(ctx, patterns)
	if err == nil && slices.ContainsFunc(l.Named, func(p *Package) bool { return p.Error != nil }) {
		_, err = g.Compile(ctx, g.Overlay, nil, patterns) // it says best what is wrong
	}
	if err != nil {
		return nil, err
	}
	return l, l.checkVersions()
}

// ListLoosely is [Go.List] with more flags, and with no error for a broken package.
func (g *Go) ListLoosely(ctx context.Context, patterns []string, flags ...string) (*Listing, error) {
	l, _, err := g.list(ctx, patterns, flags)
	return l, err
}

func (g *Go) list(ctx context.Context, patterns, flags []string) (l *Listing, log []byte, err error) {
	out, log, err := g.RunList(ctx, g.Overlay, append(flags, "-e", "-deps", "-json="+packageFields), patterns)
	if err != nil {
		return nil, nil, err
	}
	l, err = readListing(bytes.NewReader(out), g.Env.GOMODCACHE)
	if err == nil && len(l.Named) == 0 {
		err = fmt.Errorf("%s matches no packages; name a folder that holds Go files", strings.Join(patterns, " "))
	}
	if err != nil {
		return nil, nil, err
	}
	l.Patterns, l.Digest = patterns, sha256.Sum256(out)
	return l, log, nil
}

// listForBuild compiles what the patterns name. If that is one package, it is the
// first in which hosts are sought, so the same compilation explains it.
func (g *Go) listForBuild(ctx context.Context, patterns []string) (*Listing, error) {
	wildcards := []string{"all", "cmd", "std", "tool", "work"}
	if len(patterns) == 1 && !strings.Contains(patterns[0], "...") && !slices.Contains(wildcards, patterns[0]) {
		return g.Explain(ctx, patterns)
	}
	return g.ListLoosely(ctx, patterns, "-export")
}
