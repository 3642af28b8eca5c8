package embed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/mark"
)

// maxBuilds is how often a program is built, with other hosts each time.
const maxBuilds = 4

// BuildOptions change how a program is built and marked. The Flags may be any
// that go build takes, -o and -overlay included.
type BuildOptions struct {
	Options

	// With is a command to run in the place of go, such as {"garble", "-literals"}.
	With []string

	// Log is given what the builder prints. If nil, that is part of any error.
	Log io.Writer
}

// A Binary is a marked program.
type Binary struct {
	Package string `json:"package"`

	// Path is where it was written. Like go build, Build keeps nothing if it is
	// given several packages and no -o; then Path is "".
	Path string `json:"path"`

	Hosts []Host `json:"hosts"`

	// Unverified says why the mark could not be read back, or is "".
	Unverified string `json:"unverified,omitempty"`
}

// Build is go build with a mark of v in each program. It changes no source, and
// moves no line in the programs' stack traces.
//
// It reads the mark back from each binary, and tries other hosts if it is not
// there. No output is written unless every program is marked.
func Build(ctx context.Context, v mark.Value, patterns []string, opts BuildOptions) ([]Binary, error) {
	if dir := gocmd.Value(opts.Flags, "C"); dir != "" {
		opts.Dir = gocmd.Absolute(opts.Dir, dir)
	}
	if gocmd.Value(opts.Flags, "n") == "true" {
		return nil, errors.New("-n builds nothing to mark; 'gowm embed -diff' shows what would change")
	}
	output := gocmd.Value(opts.Flags, "o")
	b := builder{with: opts.With, log: opts.Log, buildFlags: gocmd.Without(opts.Flags, "C", "o", "overlay")}
	if len(b.with) == 0 {
		b.with = []string{"go"}
	} else if _, err := exec.LookPath(b.with[0]); err != nil {
		return nil, fmt.Errorf("cannot run the builder %s; install it, or give -with its path", b.with[0])
	}
	// These flags print, or force work, or matter only to the linker.
	opts.Flags = gocmd.Without(opts.Flags, "C", "o", "a", "v", "x", "work", "json", "ldflags", "cover", "covermode", "coverpkg")
	var err error
	if b.request, err = newRequest(ctx, v, patterns, opts.Options); err != nil {
		return nil, err
	}
	listed, err := b.goCmd.List(ctx, b.patterns)
	if err != nil {
		return nil, err
	}
	prog, err := program.LoadBuild(ctx, b.goCmd, b.patterns, listed)
	if err != nil {
		return nil, err
	}
	if b.out, err = gocmd.NewOutput(b.goCmd.Dir, output, len(listed)); err != nil {
		return nil, err
	}
	temp, err := os.MkdirTemp("", "gowm-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(temp)

	var binaries []Binary
	var built []string
	for i, main := range prog.Mains {
		dir := filepath.Join(temp, fmt.Sprint(i))
		binary, err := b.buildMarked(ctx, prog, main, dir)
		if err != nil {
			return nil, err
		}
		binaries, built = append(binaries, binary), append(built, dir)
	}
	return binaries, b.out.Install(built, func(i int, path string) { binaries[i].Path = path })
}

// A builder is a request, and how to build it.
type builder struct {
	request
	with       []string
	log        io.Writer
	buildFlags []string
	out        gocmd.Output
}

// buildMarked builds main into dir until the binary holds the mark.
func (b *builder) buildMarked(ctx context.Context, prog *program.Program, main *program.Package, dir string) (Binary, error) {
	kept, removals, err := b.survey(slices.DeleteFunc(slices.Clone(prog.Named), func(p *program.Package) bool { return !slices.Contains(main.Imports, p.Path) }))
	if err != nil {
		return Binary{}, err
	}
	avoid := map[*program.Func]bool{}
	var tried []string
	for range maxBuilds {
		placed, skipped := place.InBuild(prog, main, place.Request{Graphs: len(b.mark.Graphs), Func: b.Func, Existing: kept, Avoid: avoid})
		if len(placed) == 0 && len(tried) > 0 {
			break
		}
		edits, err := renderEdits(b.mark.Graphs, placed, removals)
		if err = cmp.Or(err, b.checkPlaced(prog, placed, skipped)); err == nil {
			err = b.build(ctx, main, b.overlay(edits), dir)
		}
		if err != nil {
			return Binary{}, err
		}
		missing, unverified, err := b.verifyBinary(ctx, dir)
		if err != nil || len(missing) == 0 {
			return Binary{Package: main.Path, Hosts: b.hosts(placed), Unverified: unverified}, err
		}
		for _, at := range placed {
			if slices.Contains(missing, at.Index) && !avoid[at.Host] {
				avoid[at.Host], tried = true, append(tried, at.Host.Pkg.Name+"."+at.Host.ID.Name)
			}
		}
		if b.usesCoverage() {
			return Binary{}, errors.New("go build ignores overlays under -cover, so the mark was lost and nothing was written; drop -cover, or run gowm embed on a copy and build that")
		}
	}
	return Binary{}, fmt.Errorf("%s: the mark is not in the binary after trying %s, so nothing was written; the builder must honour -overlay and keep branches, and -func can name another host",
		main.Path, strings.Join(tried, ", "))
}

func (b *builder) usesCoverage() bool {
	flags := slices.Concat(strings.Fields(b.goCmd.Env.GOFLAGS), b.buildFlags)
	return gocmd.Value(flags, "cover") == "true" || gocmd.Value(flags, "covermode")+gocmd.Value(flags, "coverpkg") != ""
}

func (b *builder) build(ctx context.Context, main *program.Package, o gocmd.Overlay, dir string) error {
	file, remove, err := o.WriteTemp()
	if err != nil {
		return err
	}
	defer remove()
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o777)); err != nil {
		return err
	}
	target := []string{main.Path}
	if main.Path == gocmd.AdHoc {
		target = b.patterns
	}
	args := slices.Concat(b.with[1:], []string{"build"}, b.buildFlags, []string{"-overlay=" + file, "-o=" + b.out.Flag(dir)}, target)
	cmd := b.goCmd.Command(ctx, b.with[0], args...)
	var log strings.Builder
	if cmd.Stderr = b.log; b.log == nil {
		cmd.Stderr = &log
	}
	cmd.Stdout = cmd.Stderr
	if err := cmd.Run(); ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return errors.New(strings.TrimSpace(fmt.Sprintf("%s build failed (%v), so nothing was written\n%s", b.with[0], err, &log)))
	}
	return nil
}
