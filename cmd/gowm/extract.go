package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/gowm/gowm/extract"
)

var extractCommand = command{
	name: "extract", usage: "[-w N | -text S | -each FILE] [flags] [path ...]", summary: "find marks in source, binaries and archives",
	details: `Extract reads files, folders, archives and container images, by their content.
The default is ".", and "-" is standard input. It runs nothing that it reads.

A mark is a finding that gowm stands behind. A candidate could be chance, or one
of several readings, and does not count as found. The last line is the verdict.

Give -key once for each key that may have made the mark. A keyed mark that none
of them opens is named by an id, which is the same for every copy of its value.

With -ledger, every file is also matched with the record of the copies, by its
hash and by its layout. That needs no key, and works after the graphs are wiped.

In a git clone it reads the files as they are. With -history it also reads every
earlier version, and names the commits that added and removed a mark.

The exit code is 0 if a mark was found and 1 if none was. It is 2 if none was
and something that could hold one could not be read.

With -each it checks a release before an upload. It exits with 0 only if each
customer's path was read whole, and holds their mark and no other customer's.`,
	example: "gowm extract -key vendor.key -report leak.html image.tar",
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c extractFlags
		c.markFlags.define(flags, "look only for")
		c.listFlags.define(flags, "check the copy of each text in the list `FILE`; {} in the path stands for it")
		flags.Func("ledger", "trace copies by the ledger in `FILE`; may be repeated", func(path string) error {
			c.ledgers = append(c.ledgers, path)
			return nil
		})
		flags.StringVar(&c.report, "report", "", "also write the evidence to `FILE`, as one HTML page")
		flags.BoolVar(&c.history, "history", false, "also read every version of every file in a git clone")
		flags.BoolVar(&c.json, "json", false, "print the result as JSON")
		flags.BoolVar(&c.chance, "chance", false, "also list the readings that ordinary code produces by chance")
		flags.BoolVar(&c.passed, "passed", false, "list the files that were passed over, by name")
		return c.run
	},
}

type extractFlags struct {
	markFlags
	listFlags
	ledgers                       []string
	report                        string
	history, json, chance, passed bool
}

func (c *extractFlags) run(args arguments) error {
	only, keys, err := c.readAll()
	if err != nil {
		return err
	}
	// A ledger has its values in the clear, so it can be asked for a text with no key.
	if c.text != nil && len(keys) == 0 && len(c.ledgers) == 0 {
		return errTextNeedsKey
	}
	tuneCollector()
	opts := extract.Options{
		Keys: keys, Ledgers: c.ledgers, Only: only, History: c.history, Evidence: c.report != "", ListPassed: c.passed,
	}
	switch {
	case c.each != nil:
		return c.runEach(args, opts)
	case c.column != nil:
		return errColumnNeedsEach
	}
	return c.runScan(args, opts)
}

// runScan reads all the paths as one suspect, and gives the verdict on it.
func (c *extractFlags) runScan(args arguments, opts extract.Options) error {
	paths := args.paths
	if len(paths) == 0 {
		paths = []string{"."}
	}
	if err := checkReport(c.report, paths, "gowm extract -report out.html app"); err != nil {
		return err
	}
	progress := newProgress()
	opts.Stdin = os.Stdin
	opts.Progress = progress.show
	result, err := scanUntilSignal(func(ctx context.Context) (*extract.Result, error) { return extract.Scan(ctx, paths, opts) })
	progress.clear()
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; name a file, a folder, or - for standard input", err)
	}
	if err != nil {
		return err
	}
	// The report comes first, as a closed pipe on standard output ends the program.
	reportErr := c.writeReport(result, opts, args)
	if c.json {
		err = printJSON(result)
	} else {
		err = printLines(describeFindings(result, c.chance))
	}
	if err != nil {
		return err
	}
	for _, line := range c.summarize(result, opts.Only) {
		say(line)
	}
	switch {
	case reportErr != nil:
		return reportErr
	case len(result.Marks) > 0:
		return nil
	case len(result.Skipped) > 0:
		return errReported
	}
	return errNotFound
}

// scanUntilSignal lets an interrupted scan remove its temporary files. Then it has
// Ctrl-C end the program as usual, which tells a shell to stop its loop too.
func scanUntilSignal[R any](scan func(context.Context) (R, error)) (R, error) {
	ctx, stop := interruptible()
	// A second Ctrl-C does not wait. A second hang-up must: the terminal and the shell each send one.
	unwatch := context.AfterFunc(ctx, func() {
		signal.Ignore(syscall.SIGHUP)
		stop()
	})
	result, err := scan(ctx)
	unwatch()
	stop()
	if errors.Is(err, context.Canceled) {
		interruptSelf()
	}
	return result, err
}

// interruptSelf ends the program as Ctrl-C does. It returns where the system cannot do that.
func interruptSelf() {
	self, err := os.FindProcess(os.Getpid())
	if err != nil {
		return
	}
	if err := self.Signal(os.Interrupt); err != nil {
		return
	}
	time.Sleep(time.Second) // the signal takes a moment to arrive
}

// tuneCollector trades memory for time, unless the user has chosen. A scan keeps
// little and discards much, and only a hostile file brings it near the limit.
func tuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(250)
		debug.SetMemoryLimit(1 << 30)
	}
}
