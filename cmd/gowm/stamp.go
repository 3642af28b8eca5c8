package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/gowm/gowm/internal/customers"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/mark"
	"github.com/gowm/gowm/stamp"
)

var stampCommand = command{
	name: "stamp", usage: "(-w N | -text S | -each FILE) [flags] -o OUT MASTER", summary: "write marked copies of a master",
	details: `Stamp writes a copy of MASTER with a keyed mark in it. Make the master with
'gowm build -blank'. Stamping needs no Go toolchain and no source, and changes
only code that never runs. If you sign your programs, stamp first.

It reads the mark back from each copy before it writes it.`,
	example: "gowm stamp -key vendor.key -each customers.txt -o 'dist/{}/app' app.master",
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c stampFlags
		c.markFlags.define(flags, "stamp")
		c.copyFlags.define(flags)
		flags.StringVar(&c.out, "o", "", "write the copy to `OUT`, or to standard output if that is -")
		flags.BoolVar(&c.json, "json", false, "print the result as JSON")
		return c.run
	},
}

// stampFlags are the flags of the stamp command.
type stampFlags struct {
	markFlags
	copyFlags
	out  string
	json bool
}

// stdout is the path that stands for standard output.
const stdout = "-"

// run stamps the copies into files, or one copy to standard output.
func (c *stampFlags) run(args arguments) error {
	switch {
	case len(args.paths) != 1:
		return errors.New("stamp takes one master, as in 'gowm stamp -text acme-0042 -o app app.master'")
	case c.out == "":
		return errors.New("stamp needs -o to name the copy, or -o - for standard output")
	case os.IsPathSeparator(c.out[len(c.out)-1]):
		return fmt.Errorf("-o names a folder; add the copy's name, as in %sapp", c.out)
	}
	list, key, err := c.customers(&c.markFlags, "stamp", "", c.out)
	if err != nil {
		return err
	}
	if key == nil {
		return errors.New("stamp needs a key, since a master has room for keyed marks only; make one with 'gowm keygen FILE', and pass it with -key")
	}
	master, err := stamp.Open(args.paths[0])
	if err != nil {
		return err
	}
	defer master.Close()
	if err := c.keepLedger(master); err != nil {
		return err
	}
	reportNewLedger := c.watchLedger()
	defer reportNewLedger()

	inputs := c.inputs(&c.markFlags)
	inputs["master"] = args.paths[0]
	// A path such as /dev/stdout means the same as "-".
	namesStdout := c.each == nil && isOpenAs(os.Stdout, list[0].Path)
	if c.out == stdout || namesStdout {
		if err := c.checkStdout(inputs); err != nil {
			return err
		}
		return master.Stamp(os.Stdout, list[0].Value, key)
	}
	return c.stampFiles(master, list, key, inputs)
}

// stampFiles checks every customer's path, and then stamps a copy into each.
func (c *stampFlags) stampFiles(master *stamp.Master, list []customers.Customer, key *mark.Key, inputs deliver.Inputs) error {
	for _, to := range list {
		if err := checkOutput(to.Path, inputs); err != nil {
			return err
		}
	}
	ctx, stop := interruptible()
	defer stop()
	made, err := makeCopies(ctx, list, func(to customers.Customer) ([]madeCopy, error) {
		content := deliver.Func(func(w io.Writer) error { return master.Stamp(w, to.Value, key) })
		sum, err := deliver.File(to.Path, content, 0o777, c.json)
		return []madeCopy{newMadeCopy(to.Value, to.Path, sum, "")}, err
	})
	if len(made) == 0 {
		return err
	}
	// The copies that were made are listed even if another failed.
	printErr := printCopies(made, c.json)
	return cmp.Or(err, printErr)
}

// keepLedger has the master record its copies, if there is a -ledger.
func (c *stampFlags) keepLedger(master *stamp.Master) error {
	release, err := c.releaseName()
	if err != nil {
		return err
	}
	path, err := c.ledgerPath()
	if err != nil {
		return err
	}
	if path == "" {
		return nil
	}
	if release != "" {
		if err := master.SetRelease(release); err != nil {
			return err
		}
	}
	warnings, err := master.RecordIn(path)
	for _, w := range warnings {
		say("warning: " + w)
	}
	return err
}

// checkStdout says why the copy cannot go to standard output, if that is so.
func (c *stampFlags) checkStdout(inputs deliver.Inputs) error {
	switch {
	case c.json:
		return fmt.Errorf("-o %s and -json would both write to standard output; give one of them", c.out)
	case term.IsTerminal(int(os.Stdout.Fd())):
		return fmt.Errorf("-o %s would write a binary to the terminal; redirect it, or give -o a file", c.out)
	}
	for what, path := range inputs {
		if isOpenAs(os.Stdout, path) {
			return fmt.Errorf("standard output is the %s, which is never overwritten; redirect it to another file", what)
		}
	}
	return nil
}
