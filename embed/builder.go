package embed

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

// A Builder builds the same programs for many values. With a key, it links each
// program once, with blanks where the pieces go, and stamps each value into a
// copy of that. Its methods may be called from many goroutines.
//
// The source must not change while a Builder is in use. Its own outputs and its
// ledger may lie in a git checkout: every copy gets the version stamp that go
// build would have given when the Builder was made.
type Builder struct {
	req        request // with no mark
	build      *gocmd.Build
	ledger     *ledger.Writer // nil if there is none
	ledgerPath string
	temp       string

	programs  memo[scope, *program.Program] // loaded only if hosts must be chosen
	templates memo[templateID, *template]   // those with blanks
}

// NewBuilder checks the command line as go build would. Close the Builder to
// remove its temporary files.
func NewBuilder(ctx context.Context, patterns []string, opts BuildOptions) (*Builder, error) {
	if opts.Ledger != "" && opts.Key == nil {
		return nil, advice.Errorf("a ledger needs a key; make one with 'gowm keygen FILE', and pass it with %s", advice.Key)
	}
	req, err := newRequest(ctx, patterns, opts.Options)
	if err != nil {
		return nil, err
	}
	if opts.Log != nil {
		opts.Log = &lockedWriter{w: opts.Log}
	}
	b := &Builder{req: req, ledgerPath: opts.Ledger}
	if b.build, err = gocmd.NewBuild(ctx, req.goCmd, req.patterns, opts.With, opts.Log); err != nil {
		return nil, err
	}
	if opts.Ledger != "" {
		if b.ledger, err = ledger.Open(opts.Ledger); err != nil {
			return nil, err
		}
	}
	if b.temp, err = os.MkdirTemp("", "gowm-"); err != nil {
		return nil, err
	}
	b.build.KeepClean(ctx, b.temp)
	return b, nil
}

// Close removes the Builder's temporary files.
func (b *Builder) Close() error {
	for t := range b.templates.values() {
		t.close()
	}
	return os.RemoveAll(b.temp)
}

// Build is like the function [Build]. If output is not "", it takes the place of -o.
func (b *Builder) Build(ctx context.Context, v mark.Value, output string) ([]Binary, error) {
	r := b.req
	var err error
	if r.mark, err = scheme.New(v, r.Key); err != nil {
		return nil, err
	}
	link := func(at target) (*template, error) {
		if t, err := b.blankTemplate(ctx, r, at); t != nil || err != nil {
			return t, err
		}
		return b.link(ctx, r, at, at.dir)
	}
	return b.write(ctx, output, link, func(at target, t *template) (product, error) {
		if b.ledger != nil {
			return b.record(ctx, r, v, at, t)
		}
		content, err := t.content(r, v)
		return product{content: content}, err
	})
}

// Master builds each program with room for any keyed value, and no mark. Package
// [github.com/gowm/gowm/stamp] makes marked copies of such a master.
// It needs no key.
func (b *Builder) Master(ctx context.Context, output string) ([]Binary, error) {
	if b.ledger != nil {
		return nil, errors.New("a master is nobody's copy, so it has no line in a ledger; record the copies that are stamped from it")
	}
	if err := b.stampable(); err != nil {
		return nil, fmt.Errorf("cannot make a master: %w; build each copy with a key instead", err)
	}
	// A master has the blanks of the longest value. No source holds a piece under
	// a key that was made just now, so none is taken for one of its own.
	r := b.req
	longest, _ := mark.Text(strings.Repeat("x", 32))
	r.mark, _ = scheme.New(longest, mark.NewKey())
	r.Key, r.blank = nil, true
	link := func(at target) (*template, error) {
		return b.templates.get(at.templateID(r), func() (*template, error) { return b.linkBlanks(ctx, r, at) })
	}
	return b.write(ctx, output, link, func(_ target, t *template) (product, error) {
		content, err := t.blanks.Master()
		return product{content: content}, err
	})
}

func (b *Builder) stampable() error {
	return stamp.Supports(b.build.Env.GOOS, b.build.Env.GOARCH, b.build.Flags.Value("buildmode"))
}
