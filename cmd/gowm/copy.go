package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/customers"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/order"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/internal/write/reorder"
	"github.com/gowm/gowm/internal/write/tree"
	"github.com/gowm/gowm/mark"
)

var copyCommand = command{
	name: "copy", usage: "-key FILE -ledger FILE (-w N | -text S | -each FILE) [flags] -o PATH [DIR]",
	summary: "write each customer's copy of a module's source",
	details: `Copy writes a copy of the module in DIR, by default ".", in which some neighbouring
functions have changed places. No line is added, removed or changed. Each
customer gets another order, by which 'gowm extract -ledger' traces the source,
or a binary that was built on it. Sorting or shuffling the functions defeats it.

A copy has no version control folder, nothing that git ignores, and none of your
keys, ledgers, lists or other copies. DIR is never changed.

If PATH ends in .zip, the copy is a module zip for the version in -release.`,
	example: "gowm copy -key vendor.key -ledger ledger.jsonl -each customers.txt -o 'dist/{}' sdk",
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c sourceCopyFlags
		c.markFlags.define(flags, "make the copy for")
		c.copyFlags.define(flags)
		flags.Lookup("release").Usage = "record the copies as the release `NAME`, and not by their commit; a zip needs its version here"
		flags.StringVar(&c.out, "o", "", "write the copy to the folder or the .zip at `PATH`")
		flags.BoolVar(&c.json, "json", false, "print the result as JSON")
		return c.run
	},
}

type sourceCopyFlags struct {
	markFlags
	copyFlags
	out  string
	json bool
}

// A copier makes the copies of one release of a module.
type copier struct {
	dir     string
	key     *mark.Key
	release string
	isZip   bool

	ledger *ledger.Writer
	module *tree.Module
	plan   *reorder.Plan
}

// archiveName matches the name of an archive that copy does not write.
var archiveName = regexp.MustCompile(`(?i)\.(tar|tgz|gz|bz2|xz|zst|7z)$`)

// run checks all that it can, and only then writes the first line or copy.
func (c *sourceCopyFlags) run(args arguments) error {
	ledgerPath, err := c.ledgerPath()
	switch {
	case err != nil:
		return err
	case len(args.paths) > 1:
		return errors.New("copy takes one folder, which has the module's go.mod")
	case c.out == "" || c.out == stdout:
		return errors.New("copy needs -o to name a folder or a .zip, as in -o 'dist/{}'")
	case archiveName.MatchString(c.out):
		return fmt.Errorf("copy writes a folder or a module's .zip, and not %s; give -o a folder, and pack that afterwards", c.out)
	case ledgerPath == "":
		return errors.New("copy needs -ledger, since only its line can trace a copy; name a file, such as ledger.jsonl")
	}
	list, key, err := c.customers(&c.markFlags, "copy", "", c.out)
	if err != nil {
		return err
	}
	if key == nil {
		return errors.New("copy needs a key; make one with 'gowm keygen FILE', and pass it with -key")
	}
	job := &copier{dir: ".", key: key, isZip: strings.EqualFold(filepath.Ext(c.out), ".zip")}
	if len(args.paths) == 1 {
		job.dir = args.paths[0]
	}
	if job.release, err = c.releaseName(); err != nil {
		return err
	}

	ctx, stop := interruptible()
	defer stop()
	if job.ledger, err = ledger.Open(ledgerPath); err != nil {
		return err
	}
	defer c.watchLedger()()
	if err := job.checkOutputs(list, c.inputs(&c.markFlags)); err != nil {
		return err
	}
	if err := job.prepare(ctx, c.private(key, list, job.ledger.Lines())); err != nil {
		return err
	}
	if err := job.checkUnmarked(ctx, ledgerPath); err != nil {
		return err
	}
	for _, warning := range slices.Concat(job.ledger.Warnings(), job.module.Warnings) {
		say("warning: " + warning)
	}
	for _, line := range slices.Concat(describeOmissions(job.module.LeftOut), job.describePairs()) {
		say(line)
	}

	made, err := makeCopies(ctx, list, func(to customers.Customer) ([]madeCopy, error) { return job.makeCopy(ctx, to) })
	if len(made) == 0 {
		return err
	}
	// The copies that were made are listed even if another failed.
	printErr := job.print(made, c.json)
	return cmp.Or(err, printErr)
}

// private returns what no copy may have, should it lie in the module.
func (c *sourceCopyFlags) private(key *mark.Key, list []customers.Customer, recorded []*ledger.Line) tree.Private {
	p := tree.Private{Key: key, Outputs: c.out, Customers: map[string]bool{}}
	for _, to := range list {
		p.Customers[to.Value.Text()] = true
	}
	for _, line := range recorded {
		p.Customers[line.Value.Text()] = true
	}
	if fixed, _, varies := strings.Cut(c.out, "{}"); varies {
		p.Outputs = filepath.Dir(fixed)
	}
	for what, path := range c.inputs(&c.markFlags) {
		if info, err := os.Stat(path); err == nil {
			p.Files = append(p.Files, tree.PrivateFile{Info: info, Reason: "the " + what})
		}
	}
	// What gowm prints names every customer.
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil {
			p.Files = append(p.Files, tree.PrivateFile{Info: info, Reason: "where gowm prints"})
		}
	}
	// A list that came through a pipe is known only by its content.
	if c.each != nil {
		p.IsList = func(content []byte) bool { return c.isList(content, list) }
	}
	return p
}

// isList reports whether content is a list of just the given customers.
func (c *sourceCopyFlags) isList(content []byte, list []customers.Customer) bool {
	if !bytes.Contains(text.Decode(content), []byte(list[0].Value.Text())) {
		return false
	}
	column := ""
	if c.column != nil {
		column = *c.column
	}
	other, err := customers.Read(content, column, c.out)
	return err == nil && slices.Equal(other, list)
}

// checkOutputs refuses the run if any copy could not be put in its place.
func (c *copier) checkOutputs(list []customers.Customer, inputs deliver.Inputs) error {
	inputs["module"] = c.dir
	for _, to := range list {
		if err := checkNotPrintedTo(to.Path); err != nil {
			return err
		}
		if err := c.output(to).Check(inputs); err != nil {
			return err
		}
	}
	return nil
}

// prepare reads the module and chooses its pairs. It refuses a module that has too few.
func (c *copier) prepare(ctx context.Context, private tree.Private) (err error) {
	if c.module, err = tree.Read(ctx, c.dir, private); err != nil {
		return err
	}
	if c.isZip {
		omitted, err := c.module.CheckZip(c.release)
		if err != nil {
			return err
		}
		c.module.LeftOut = append(c.module.LeftOut, omitted...)
	}
	if c.release == "" {
		c.release = c.module.Version(ctx)
	}
	if c.plan, err = reorder.NewPlan(c.key, c.module.Files()); err != nil {
		return err
	}
	if pairs, _ := c.plan.Pairs(); pairs < order.MinPairs {
		return fmt.Errorf("%s has %s of functions that can change places, and a safe finding takes %d; "+
			"give each customer a keyed mark with 'gowm embed -key' instead, or a binary from 'gowm build'",
			c.module.Path, text.Count(pairs, "pair"), order.MinPairs)
	}
	return nil
}

// checkUnmarked refuses a module that already holds some customer's mark, since every
// copy would name that customer too. That finds what the names of files do not show: a
// packed copy, a customer's binary, or source that a customer sent back.
func (c *copier) checkUnmarked(ctx context.Context, ledgerPath string) error {
	opts := extract.Options{Key: c.key}
	if len(c.ledger.Lines()) > 0 {
		opts.Ledgers = []string{ledgerPath}
	}
	var paths []string
	for name := range c.module.Files() {
		// The folder stays in front, so that a file named "-" is not standard input.
		paths = append(paths, filepath.Clean(c.dir)+string(filepath.Separator)+filepath.FromSlash(name))
	}
	result, err := extract.Scan(ctx, paths, opts)
	if err != nil {
		return err
	}
	for _, f := range result.Marks {
		if f.Keyed {
			return fmt.Errorf("%s holds the mark of %s, which would be in every copy; "+
				"copy from your own unmarked source, and keep customers' files out of it", f.Path, describeValue(f))
		}
	}
	return nil
}

// output returns the place of a customer's copy.
func (c *copier) output(to customers.Customer) tree.Output {
	return tree.Output{Path: to.Path, IsZip: c.isZip, Recorded: func(sum [sha256.Size]byte) bool {
		digits := hex.EncodeToString(sum[:])
		return slices.ContainsFunc(c.ledger.Lines(), func(line *ledger.Line) bool { return line.SHA256 == digits })
	}}
}

// makeCopy makes one copy in memory, traces it back, records it, and then writes it.
func (c *copier) makeCopy(ctx context.Context, to customers.Customer) ([]madeCopy, error) {
	changed, record := c.plan.Copy(to.Value)
	if err := c.plan.TraceBack(changed, record); err != nil {
		return nil, fmt.Errorf("%s was not written: %w", to.Path, err)
	}
	content, err := c.content(changed)
	if err != nil {
		return nil, err
	}
	sum := fmt.Sprintf("%x", content.Sum())
	err = c.ledger.Add(c.key, ledger.Entry{
		Value: to.Value, Program: ledger.Program{Name: c.module.Path, Release: c.release},
		SHA256: sum, Kind: ledger.Order, Evidence: record.Evidence(),
	})
	if err != nil {
		return nil, err
	}
	if err := c.output(to).Write(ctx, content); err != nil {
		return nil, err
	}
	return []madeCopy{newMadeCopy(to.Value, to.Path, sum, "")}, nil
}

func (c *copier) content(changed reorder.Files) (tree.Copy, error) {
	if c.isZip {
		return c.module.Zip(c.release, changed)
	}
	return c.module.Folder(changed), nil
}

// describeOmissions returns a line for each reason why something was left out.
func describeOmissions(all []tree.Omission) []string {
	var list reasonList
	for _, o := range all {
		list.add(o.Name, o.Reason)
	}
	return list.lines("left out %s (%s)")
}

// describePairs says how many pairs the module has, and how much of it a leak must hold.
func (c *copier) describePairs() []string {
	pairs, byShape := c.plan.Pairs()
	share := func(of int) int { return (100*order.MinPairs + of - 1) / of }
	lines := []string{fmt.Sprintf("%s has %d pairs of functions; a leak must hold at least %d of them, or about %d%% of the module",
		c.module.Path, pairs, order.MinPairs, share(pairs))}
	if byShape < order.MinPairs {
		return append(lines, fmt.Sprintf("warning: only %d pairs can be told apart by their shapes, so renaming the functions would hide a copy", byShape))
	}
	if share(byShape) > share(pairs) {
		lines[0] += fmt.Sprintf(" (%d%% if its functions are renamed)", share(byShape))
	}
	return lines
}

// print prints a line for each copy, or the JSON of them all.
func (c *copier) print(made []madeCopy, asJSON bool) error {
	if !asJSON {
		return printCopies(made, false)
	}
	pairs, byShape := c.plan.Pairs()
	leftOut := []extract.Skip{}
	for _, o := range c.module.LeftOut {
		leftOut = append(leftOut, extract.Skip{Path: o.Name, Reason: o.Reason})
	}
	return printJSON(struct {
		jsonValue
		Module       string         `json:"module"`
		Release      string         `json:"release,omitempty"`
		Pairs        int            `json:"pairs"`
		PairsByShape int            `json:"pairs_by_shape"`
		Needed       int            `json:"needed"`
		Copies       []madeCopy     `json:"copies"`
		Skipped      []extract.Skip `json:"skipped"`
	}{jsonValue{Version: 1, Keyed: true}, c.module.Path, c.release, pairs, byShape, order.MinPairs, made, leftOut})
}
