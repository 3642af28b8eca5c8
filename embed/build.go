package embed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/mark"
)

// BuildOptions change how a program is built and marked. The Flags may be any
// that go build takes, -o and -overlay included.
type BuildOptions struct {
	Options

	// With is a command to run in the place of go, such as {"garble", "-literals"}.
	With []string

	// Log is given what the builder prints. If nil, that is part of any error.
	Log io.Writer

	// Ledger is the path of a file to which a line is added for each copy. Each
	// copy then gets a layout of its own, by which it can be traced even if its
	// mark is wiped. It needs a Key.
	Ledger string

	// Release names the release in the ledger's lines. If it is "", that is the main
	// module's version and commit, as the go command records them in the program.
	Release string
}

// A Binary is a marked program, or a master.
type Binary struct {
	Package string `json:"package"`

	// Path is where it was written. Like go build, Build keeps nothing if it is
	// given several packages and no -o; then Path and SHA256 are "".
	Path   string `json:"path"`
	SHA256 string `json:"sha256,omitempty"`

	Hosts []Host `json:"hosts"`

	// Unverified says why the mark could not be read back, or is "".
	Unverified string `json:"unverified,omitempty"`

	// Warnings are about the ledger: its damaged lines, or why this copy was
	// recorded without a layout.
	Warnings []string `json:"warnings,omitempty"`
}

// Build is go build with a mark of v in each program. It changes no source, and
// moves no line in the programs' stack traces.
//
// It reads the mark back from each binary, and tries other hosts if it is not
// there. No output is written unless every program is marked.
func Build(ctx context.Context, v mark.Value, patterns []string, opts BuildOptions) ([]Binary, error) {
	b, err := NewBuilder(ctx, patterns, opts)
	if err != nil {
		return nil, err
	}
	defer b.Close()
	return b.Build(ctx, v, "")
}

// A Builder builds the same programs for many values. With a key, it links each
// program once, with blanks where the pieces go, and stamps each value into a
// copy of that. Its methods may be called from many goroutines.
//
// All its copies are of the same source: once a source file has changed, any call
// that must link fails. Its own outputs and its ledger may lie in a git checkout:
// every copy gets the version stamp that go build would have given when the Builder
// was made.
type Builder struct {
	req        request // with no mark
	build      *gocmd.Build
	ledger     *ledger.Writer // nil if there is none
	ledgerPath string
	release    string // or "" for that of each program

	programs  memo[scope, *program.Program]  // loaded only if hosts must be chosen
	templates memo[templateID, outcome]      // those with blanks
	staying   memo[*gocmd.Package, []string] // warnings of the marks that Replace leaves
}

// NewBuilder checks the command line as go build would. Close the Builder to
// remove its temporary files.
func NewBuilder(ctx context.Context, patterns []string, opts BuildOptions) (*Builder, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	req, err := newRequest(ctx, patterns, opts.Options)
	if err != nil {
		return nil, err
	}
	log := opts.Log
	if log != nil {
		log = &lockedWriter{w: log}
	}
	build, err := gocmd.NewBuild(ctx, req.goCmd, req.patterns, opts.With, log)
	if err != nil {
		return nil, err
	}
	b := &Builder{req: req, build: build, ledgerPath: opts.Ledger, release: opts.Release}
	if opts.Ledger != "" {
		if b.ledger, err = ledger.Open(opts.Ledger); err != nil {
			build.Close()
			return nil, err
		}
	}
	return b, nil
}

// check refuses options that no build can follow.
func (opts BuildOptions) check() error {
	if opts.File != "" {
		return advice.Errorf("a build changes no source, so it writes no mark file; leave %s empty, or call embed.Prepare", advice.File)
	}
	if opts.Ledger != "" && opts.Key == nil {
		return advice.Errorf("a ledger needs a key; make one with 'gowm keygen FILE', and pass it with %s", advice.Key)
	}
	return ledger.CheckRelease(opts.Release)
}

// Close removes the Builder's temporary files.
func (b *Builder) Close() error {
	for o := range b.templates.values() {
		if o.marked() {
			o.template.close()
		}
	}
	return b.build.Close()
}

// Build is like the function [Build]. If output is not "", it takes the place of -o.
func (b *Builder) Build(ctx context.Context, v mark.Value, output string) ([]Binary, error) {
	r, err := b.req.withValue(v)
	if err != nil {
		return nil, err
	}
	link := func(at target) (*template, error) {
		return b.copyTemplate(ctx, r, at)
	}
	produce := func(at target, t *template) (product, error) {
		staying, err := b.stayingMarks(r, at.main)
		if err != nil {
			return product{}, err
		}
		var p product
		if b.ledger != nil {
			p, err = b.record(ctx, r, v, at, t)
		} else {
			p.content, err = t.content(r, v)
		}
		p.warnings = slices.Concat(p.warnings, staying)
		return p, err
	}
	return b.write(output, link, produce)
}

// Master builds each program with room for any keyed value, and no mark. Package
// [github.com/gowm/gowm/stamp] makes marked copies of such a master.
// It needs no key.
func (b *Builder) Master(ctx context.Context, output string) ([]Binary, error) {
	if b.ledger != nil {
		return nil, errors.New("a master is nobody's copy, so it has no line in a ledger; record the copies that are stamped from it")
	}
	if err := b.checkStampable(); err != nil {
		return nil, fmt.Errorf("cannot make a master: %w; build each copy with a key instead", err)
	}
	link := func(at target) (*template, error) {
		return b.masterTemplate(ctx, b.req.in(master), at)
	}
	produce := func(_ target, t *template) (product, error) {
		content, err := t.blanks.Master()
		return product{content: content}, err
	}
	return b.write(output, link, produce)
}

// A target is one program of one call of Build or Master.
type target struct {
	main *gocmd.Package
	out  gocmd.Output
	dir  string // a temporary folder that lasts as long as the call
}

// A product is a program that is ready to be put in place.
type product struct {
	content  io.WriterTo
	sum      string // its SHA-256, if a ledger has worked that out
	warnings []string
}

// write takes each of the build's programs through link and produce, and puts it
// where output, or else -o, says. Each step is done for all the programs before the
// next begins, so nothing is written unless every one of them is marked.
func (b *Builder) write(output string, link func(target) (*template, error), produce func(target, *template) (product, error)) ([]Binary, error) {
	out, err := b.build.Output(cmp.Or(output, b.build.Flags.Value("o")))
	if err != nil {
		return nil, err
	}
	if !out.Kept() && b.ledger != nil {
		return nil, errors.New("go build keeps nothing of this command line, so there is no copy for the ledger; name a file or a folder as the output")
	}
	temp, err := os.MkdirTemp(b.build.Temp, "")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(temp)

	// Link. Only then is it known what the go command calls each program.
	targets := make([]target, len(b.build.Mains))
	templates := make([]*template, len(targets))
	for i, main := range b.build.Mains {
		targets[i] = target{main: main, out: out, dir: filepath.Join(temp, strconv.Itoa(i))}
		if templates[i], err = link(targets[i]); err != nil {
			return nil, err
		}
	}
	if err := b.checkOutputs(out, templates); err != nil {
		return nil, err
	}

	// Make the products. With a ledger, this adds their lines.
	products := make([]product, len(targets))
	for i, at := range targets {
		if products[i], err = produce(at, templates[i]); err != nil {
			return nil, err
		}
	}

	binaries := make([]Binary, len(targets))
	for i, at := range targets {
		if binaries[i], err = b.install(at, templates[i], products[i]); err != nil {
			return nil, err
		}
	}
	return binaries, nil
}

// checkOutputs fails if a program may not be written where out would put it.
func (b *Builder) checkOutputs(out gocmd.Output, templates []*template) error {
	if !out.Kept() {
		return nil
	}
	taken := map[string]bool{}
	for _, t := range templates {
		path := out.Path(t.linked)
		if taken[path] {
			return fmt.Errorf("two programs would both be written to %s; build them one at a time", path)
		}
		taken[path] = true
		if err := deliver.Check(path, deliver.Inputs{"ledger": b.ledgerPath}); err != nil {
			return err
		}
	}
	return nil
}

// install writes a product, with its C header if it has one, and describes it.
// Where go build would keep nothing, it only describes it.
func (b *Builder) install(at target, t *template, p product) (Binary, error) {
	binary := Binary{Package: at.main.ImportPath, Hosts: slices.Clone(t.Hosts), Unverified: t.unverified, Warnings: p.warnings}
	if !at.out.Kept() {
		return binary, nil
	}
	path := at.out.Path(t.linked)
	needSum := p.sum == ""
	sum, err := deliver.File(path, p.content, b.build.Mode(), needSum)
	if err != nil {
		return Binary{}, err
	}
	if header := t.linked.Header; header != "" {
		beside := filepath.Join(filepath.Dir(path), filepath.Base(header))
		if err := atomicfile.Create(beside, fileContent(header), 0o666); err != nil {
			return Binary{}, err
		}
	}
	binary.Path = gocmd.ShortPath(b.build.Dir, path)
	binary.SHA256 = cmp.Or(p.sum, sum)
	return binary, nil
}

// fileContent is the content of the file at a path.
type fileContent string

func (path fileContent) WriteTo(w io.Writer) (int64, error) {
	f, err := os.Open(string(path))
	if err != nil {
		return 0, err
	}
	defer f.Close()
	return f.WriteTo(w)
}

// A lockedWriter lets several builds share a log.
type lockedWriter struct {
	mu sync.Mutex
	w  io.Writer
}

func (l *lockedWriter) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.w.Write(p)
}
