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

type buildFlags struct {
	hostFlags
	copyFlags
	with  string
	blank bool
}

func (c *buildFlags) run(args arguments) (err error) {
	opts := embed.BuildOptions{Options: c.opts, Log: os.Stderr}
	opts.Flags = args.goFlags
	if opts.With, err = text.SplitWords(c.with); err != nil {
		return fmt.Errorf("-with has %w", err)
	}
	if opts.Ledger, err = c.ledgerPath(); err != nil {
		return err
	}
	if opts.Release, err = c.releaseName(); err != nil {
		return err
	}
	goFlags := gocmd.Flags(args.goFlags)
	list := []customers.Customer{{Path: goFlags.Value("o")}} // a master has a path and no value
	if !c.blank {
		list, opts.Key, err = c.customers(&c.markFlags, "build", goFlags.Value("C"), goFlags.Value("o"))
	} else if c.number != nil || c.text != nil || len(c.keyFiles) > 0 || c.copyFlags != (copyFlags{}) {
		err = errors.New("-blank makes a master, which has no value, key or ledger; give those to 'gowm stamp'")
	}
	if err != nil {
		return err
	}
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
	defer c.watchLedger()()
	switch {
	case c.blank:
		return c.buildMaster(ctx, builder)
	case c.each != nil:
		return c.buildEach(ctx, builder, list)
	}
	return c.buildOne(ctx, builder, list[0], opts.Key)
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
		lines = append(lines, newMadeCopy(to.Value, cmp.Or(b.Path, b.Package), b.SHA256, b.Unverified).String())
		for _, h := range b.Hosts {
			lines = append(lines, "  "+describeHost(h, to.Value))
		}
	}
	return printLines(lines)
}

func (c *buildFlags) buildEach(ctx context.Context, builder *embed.Builder, list []customers.Customer) error {
	var mu sync.Mutex
	var all []embed.Binary
	warned := map[string][]string{} // the customers whose copies got each warning
	made, err := makeCopies(ctx, list, func(to customers.Customer) (made []madeCopy, err error) {
		binaries, err := builder.Build(ctx, to.Value, to.Path)
		for _, b := range binaries {
			made = append(made, newMadeCopy(to.Value, b.Path, b.SHA256, b.Unverified))
		}
		mu.Lock()
		defer mu.Unlock()
		all = append(all, binaries...)
		for _, b := range binaries {
			for _, warning := range b.Warnings {
				warned[warning] = append(warned[warning], to.Value.String())
			}
		}
		return made, err
	})
	if len(made) == 0 {
		return err
	}
	nameCustomers(all, warned, len(list))
	warnOfBinaries(all)
	return cmp.Or(err, printCopies(made, c.json))
}

// nameCustomers adds to each warning the customers whom it is about, unless it is
// about all of them.
func nameCustomers(binaries []embed.Binary, warned map[string][]string, total int) {
	suffixes := map[string]string{}
	for warning, customers := range warned {
		slices.Sort(customers)
		customers = slices.Compact(customers)
		if len(customers) < total {
			suffixes[warning] = "; this is so for " + strings.Join(customers, ", ")
		}
	}
	for _, b := range binaries {
		for i, warning := range b.Warnings {
			b.Warnings[i] += suffixes[warning]
		}
	}
}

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
		lines = append(lines, fmt.Sprintf("%s: a master with %d blanks and no mark; 'gowm stamp' makes its copies", cmp.Or(b.Path, b.Package), len(b.Hosts)))
	}
	return printLines(lines)
}

func printBinaries(v jsonValue, binaries []embed.Binary) error {
	return printJSON(struct {
		jsonValue
		Binaries []embed.Binary `json:"binaries"`
	}{v, binaries})
}

// warnOfBinaries gives each warning once, however many copies it is true of.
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
