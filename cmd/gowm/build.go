package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/gowm/gowm/embed"
	"github.com/gowm/gowm/internal/customers"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/mark"
)

var buildCommand = command{
	name: "build", usage: "(-w N | -text S | -each FILE | -blank) [flags] [go build flags] [packages]", summary: "go build, with a mark",
	details: `Build is go build with a mark in each program. It takes go build's flags, and
GOOS and GOARCH. The source stays as it is, and so do the lines in stack traces.

It reads the mark back from each binary, and writes none that lacks it. With a
ledger, a copy can be traced even after its mark has been wiped.`,
	example:      "gowm build -key vendor.key -ledger copies.jsonl -each customers.txt -o 'dist/{}/app' ./cmd/app",
	takesGoFlags: true,
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c buildFlags
		c.hostFlags.define(flags)
		c.copyFlags.define(flags)
		flags.StringVar(&c.with, "with", "", "run `COMMAND`, such as 'garble -literals', in the place of go")
		flags.BoolVar(&c.blank, "blank", false, "make a master for 'gowm stamp', with room for a mark and none in it")
		return c.run
	},
}

// buildFlags are gowm's own flags of the build command. Those of go build come
// with the arguments.
type buildFlags struct {
	hostFlags
	copyFlags
	with  string
	blank bool
}

// run builds a master, a copy for each customer of a list, or a single copy.
func (c *buildFlags) run(args arguments) error {
	// Check all that can be checked before anything is compiled.
	goFlags := gocmd.Flags(args.goFlags)
	opts, err := c.options(goFlags)
	if err != nil {
		return err
	}
	list, key, err := c.recipients(goFlags)
	if err != nil {
		return err
	}
	opts.Key = key
	if err := c.checkOutputs(list, goFlags.Value("C")); err != nil {
		return err
	}

	ctx, stop := interruptible()
	defer stop()
	builder, err := embed.NewBuilder(ctx, args.paths, opts)
	if err != nil {
		return err
	}
	defer builder.Close()
	reportNewLedger := c.watchLedger()
	defer reportNewLedger()
	switch {
	case c.blank:
		return c.buildMaster(ctx, builder)
	case c.each != nil:
		return c.buildEach(ctx, builder, list)
	}
	return c.buildOne(ctx, builder, list[0], key)
}

// options returns what the flags ask of the Builder, all but the key.
func (c *buildFlags) options(goFlags gocmd.Flags) (opts embed.BuildOptions, err error) {
	opts = embed.BuildOptions{Options: c.opts, Log: os.Stderr}
	opts.Flags = goFlags
	if opts.With, err = text.SplitWords(c.with); err != nil {
		return opts, fmt.Errorf("-with has %w", err)
	}
	if opts.Ledger, err = c.ledgerPath(); err != nil {
		return opts, err
	}
	opts.Release, err = c.releaseName()
	return opts, err
}

// recipients returns the value and the path of each copy, and their key. A master
// is one entry with a path, and has neither a value nor a key.
func (c *buildFlags) recipients(goFlags gocmd.Flags) ([]customers.Customer, *mark.Key, error) {
	if !c.blank {
		return c.customers(&c.markFlags, "build", goFlags.Value("C"), goFlags.Value("o"))
	}
	namesMark := c.number != nil || c.text != nil || len(c.keyFiles) > 0
	namesCopies := c.copyFlags != (copyFlags{})
	if namesMark || namesCopies {
		return nil, nil, errors.New("-blank makes a master, which has no value, key or ledger; give those to 'gowm stamp'")
	}
	return []customers.Customer{{Path: goFlags.Value("o")}}, nil, nil
}

// checkOutputs checks every path that names a file, before any copy is built. The
// paths are relative to dir. Where one names a folder, the go command chooses the
// file's name, and the Builder checks that once it has linked.
func (c *buildFlags) checkOutputs(list []customers.Customer, dir string) error {
	inputs := c.inputs(&c.markFlags)
	for _, to := range list {
		if to.Path == "" || gocmd.IsFolder(dir, to.Path) {
			continue
		}
		if err := checkOutput(gocmd.Absolute(dir, to.Path), inputs); err != nil {
			return err
		}
	}
	return nil
}

// buildOne builds one customer's copy, and prints its hosts.
func (c *buildFlags) buildOne(ctx context.Context, builder *embed.Builder, to customers.Customer, key *mark.Key) error {
	binaries, err := builder.Build(ctx, to.Value, to.Path)
	if err != nil {
		return err
	}
	warnOfBinaries(binaries)
	if c.json {
		return printBinaries(newJSONValue(to.Value, key), binaries)
	}
	var lines []string
	for _, b := range binaries {
		made := newMadeCopy(to.Value, binaryName(b), b.SHA256, b.Unverified)
		lines = append(lines, made.String())
		for _, h := range b.Hosts {
			lines = append(lines, "  "+describeHost(h, to.Value))
		}
	}
	return printLines(lines)
}

// buildEach builds a copy for each customer, and prints a line for each that was made.
func (c *buildFlags) buildEach(ctx context.Context, builder *embed.Builder, list []customers.Customer) error {
	var log buildLog
	made, err := makeCopies(ctx, list, func(to customers.Customer) ([]madeCopy, error) {
		binaries, err := builder.Build(ctx, to.Value, to.Path)
		if err != nil {
			return nil, err
		}
		log.add(to.Value, binaries)
		var made []madeCopy
		for _, b := range binaries {
			made = append(made, newMadeCopy(to.Value, b.Path, b.SHA256, b.Unverified))
		}
		return made, nil
	})
	if len(made) == 0 {
		return err
	}
	// The copies that were made are listed even if another failed.
	log.nameCustomers(len(list))
	warnOfBinaries(log.binaries)
	printErr := printCopies(made, c.json)
	return cmp.Or(err, printErr)
}

// A buildLog gathers the binaries of a run with a list, so that each warning can be
// given once, at the end. Many goroutines may add to it.
type buildLog struct {
	mu       sync.Mutex
	binaries []embed.Binary
	warned   map[string][]string // for each warning, the customers whose copies got it
}

// add notes one customer's binaries.
func (l *buildLog) add(customer mark.Value, binaries []embed.Binary) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.binaries = append(l.binaries, binaries...)
	if l.warned == nil {
		l.warned = map[string][]string{}
	}
	for _, b := range binaries {
		for _, warning := range b.Warnings {
			l.warned[warning] = append(l.warned[warning], customer.String())
		}
	}
}

// nameCustomers adds to each binary's warnings the customers whom they are about,
// unless that is all of the list's total.
func (l *buildLog) nameCustomers(total int) {
	suffixes := map[string]string{}
	for warning, customers := range l.warned {
		slices.Sort(customers)
		customers = slices.Compact(customers)
		if len(customers) < total {
			suffixes[warning] = "; this is so for " + strings.Join(customers, ", ")
		}
	}
	for _, b := range l.binaries {
		for i, warning := range b.Warnings {
			b.Warnings[i] += suffixes[warning]
		}
	}
}

// buildMaster builds a master of each program, and prints a line for each.
func (c *buildFlags) buildMaster(ctx context.Context, builder *embed.Builder) error {
	binaries, err := builder.Master(ctx, "")
	if err != nil {
		return err
	}
	warnOfBinaries(binaries)
	if c.json {
		return printBinaries(jsonValue{Version: 1}, binaries)
	}
	var lines []string
	for _, b := range binaries {
		lines = append(lines, fmt.Sprintf("%s: a master with %d blanks and no mark; 'gowm stamp' makes its copies", binaryName(b), len(b.Hosts)))
	}
	return printLines(lines)
}

// binaryName returns the path of a binary or, if it was not kept, its package.
func binaryName(b embed.Binary) string { return cmp.Or(b.Path, b.Package) }

// printBinaries prints the JSON of a build that has no list.
func printBinaries(v jsonValue, binaries []embed.Binary) error {
	return printJSON(struct {
		jsonValue
		Binaries []embed.Binary `json:"binaries"`
	}{v, binaries})
}

// warnOfBinaries prints the warnings about some binaries and their hosts. Each is
// printed once, however many copies it is true of.
func warnOfBinaries(binaries []embed.Binary) {
	var hosts []embed.Host
	var messages []string
	for _, b := range binaries {
		hosts = append(hosts, b.Hosts...)
		if b.Path == "" {
			messages = append(messages, b.Package+" was built and not kept, as with go build; give -o a folder to keep it")
		}
		if b.Unverified != "" {
			messages = append(messages, fmt.Sprintf("warning: the mark in %s is unverified: %s", b.Package, b.Unverified))
		}
		for _, w := range b.Warnings {
			messages = append(messages, "warning: "+w)
		}
	}
	warn(hosts)
	slices.Sort(messages)
	for _, message := range slices.Compact(messages) {
		say(message)
	}
}
