package embed

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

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
	if dir := flagValue(opts.Flags, "C"); dir != "" {
		opts.Dir = absolute(opts.Dir, dir)
	}
	if flagValue(opts.Flags, "n") == "true" {
		return nil, errors.New("-n builds nothing to mark; 'gowm embed -diff' shows what would change")
	}
	b := builder{BuildOptions: opts, buildFlags: withoutFlags(opts.Flags, "C", "o", "overlay")}
	if len(b.With) == 0 {
		b.With = []string{"go"}
	} else if _, err := exec.LookPath(b.With[0]); err != nil {
		return nil, fmt.Errorf("cannot run the builder %s; install it, or give -with its path", b.With[0])
	}
	// These flags print, or force work, or matter only to the linker.
	opts.Flags = withoutFlags(opts.Flags, "C", "o", "a", "v", "x", "work", "json", "ldflags", "cover", "covermode", "coverpkg")
	var err error
	if b.job, err = newJob(ctx, v, opts.Options, true); err != nil {
		return nil, err
	}
	listed, err := b.loadPrograms(ctx, patterns)
	if err != nil {
		return nil, err
	}
	out, err := newOutput(b.dir, flagValue(b.BuildOptions.Flags, "o"), listed)
	if err != nil {
		return nil, err
	}
	temp, err := os.MkdirTemp("", "gowm-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(temp)

	var binaries []Binary
	var built []string
	for i, p := range b.programs {
		dir := filepath.Join(temp, fmt.Sprint(i))
		binary, err := b.buildMarked(ctx, b.newRoot(p), dir, out)
		if err != nil {
			return nil, err
		}
		binaries, built = append(binaries, binary), append(built, dir)
	}
	return binaries, out.install(binaries, built)
}

type builder struct {
	*job
	BuildOptions
	buildFlags []string
}

// loadPrograms loads the main packages, and returns how many packages were named.
func (j *job) loadPrograms(ctx context.Context, patterns []string) (int, error) {
	listed, err := j.list(ctx, patterns)
	if err != nil {
		return 0, err
	}
	mains := slices.DeleteFunc(slices.Clone(listed), func(p *packages.Package) bool { return p.Name != "main" || len(p.GoFiles) == 0 })
	if len(mains) == 0 {
		return 0, errors.New("there is no main package to build; name one, or mark a library with gowm embed")
	}
	own := j.ownImports(mains...)
	if len(own) == 0 {
		return 0, fmt.Errorf("%s is a dependency, and only the main module's code is marked; run gowm inside its module", mains[0].PkgPath)
	}
	return len(listed), j.analyse(ctx, own, mains)
}

// buildMarked builds r into dir until the binary holds the mark.
func (b *builder) buildMarked(ctx context.Context, r *root, dir string, out output) (Binary, error) {
	avoid := map[*host]bool{}
	var tried []string
	for range maxBuilds {
		plan, err := b.plan([]*root{r}, avoid)
		if err != nil && len(tried) > 0 {
			break
		}
		if err == nil {
			err = b.build(ctx, r, plan.marked(), dir, out)
		}
		if err != nil {
			return Binary{}, err
		}
		missing, unverified, err := b.verify(ctx, dir)
		if err != nil || len(missing) == 0 {
			return Binary{Package: r.PkgPath, Hosts: plan.Hosts, Unverified: unverified}, err
		}
		for i, h := range plan.hosts {
			if slices.Contains(missing, max(plan.Hosts[i].Piece-1, 0)) && !avoid[h] {
				avoid[h], tried = true, append(tried, h.pkg.Name+"."+h.id.name)
			}
		}
		if b.usesCoverage() {
			return Binary{}, errors.New("go build ignores overlays under -cover, so the mark was lost and nothing was written; drop -cover, or run gowm embed on a copy and build that")
		}
	}
	return Binary{}, fmt.Errorf("%s: the mark is not in the binary after trying %s, so nothing was written; the builder must honour -overlay and keep branches, and -func can name another host",
		r.PkgPath, strings.Join(tried, ", "))
}

func (b *builder) usesCoverage() bool {
	flags := slices.Concat(strings.Fields(b.env.GOFLAGS), b.buildFlags)
	return flagValue(flags, "cover") == "true" || flagValue(flags, "covermode")+flagValue(flags, "coverpkg") != ""
}

func (b *builder) build(ctx context.Context, r *root, o overlay, dir string, out output) error {
	file, remove, err := o.writeTemp()
	if err != nil {
		return err
	}
	defer remove()
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o777)); err != nil {
		return err
	}
	target := []string{r.ID}
	if r.ID == adHoc {
		target = b.patterns
	}
	args := slices.Concat(b.With[1:], []string{"build"}, b.buildFlags, []string{"-overlay=" + file, "-o=" + out.flag(dir)}, target)
	cmd := b.command(ctx, b.With[0], args...)
	var log strings.Builder
	if cmd.Stderr = b.Log; b.Log == nil {
		cmd.Stderr = &log
	}
	cmd.Stdout = cmd.Stderr
	if err := cmd.Run(); ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return errors.New(strings.TrimSpace(fmt.Sprintf("%s build failed (%v), so nothing was written\n%s", b.With[0], err, &log)))
	}
	return nil
}
