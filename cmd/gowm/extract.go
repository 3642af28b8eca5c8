package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/text"
)

var extractCommand = command{
	name: "extract", usage: "[-w N | -text S] [flags] [path ...]", summary: "find marks in source, binaries and archives",
	details: `Extract reads files, folders, archives and container images, by their content.
The default is ".", and "-" is standard input. It runs nothing that it reads.

A mark is a finding that gowm stands behind. A candidate could be chance, or one
of several readings, and does not count as found.

The exit code is 0 if a mark was found and 1 if none was. It is 2 if none was
and something that could hold one could not be read.`,
	example: "gowm extract -key vendor.key -report leak.html image.tar",
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c extractFlags
		c.define(flags, "look only for")
		flags.StringVar(&c.report, "report", "", "also write the evidence to `FILE`, as one HTML page")
		flags.BoolVar(&c.json, "json", false, "print the result as JSON")
		return c.run
	},
}

type extractFlags struct {
	markFlags
	report string
	json   bool
}

// run sets no signal handler: a scan has nothing to undo, so Ctrl-C ends it at once.
func (c *extractFlags) run(args arguments) error {
	only, key, err := c.read()
	if err != nil {
		return err
	}
	paths := args.paths
	if len(paths) == 0 {
		paths = []string{"."}
	}
	if err := c.checkReport(paths); err != nil {
		return err
	}
	tuneCollector()
	progress := newProgress()
	opts := extract.Options{Key: key, Only: only, Evidence: c.report != "", Stdin: os.Stdin, Progress: progress.show}
	result, err := extract.Scan(context.Background(), paths, opts)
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
		err = printLines(describeFindings(result))
	}
	if err != nil {
		return err
	}
	summarize(result, opts)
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

// tuneCollector trades memory for time, unless the user has chosen. A scan keeps
// little and discards much, and only a hostile file brings it near the limit.
func tuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(250)
		debug.SetMemoryLimit(1 << 30)
	}
}

func summarize(r *extract.Result, opts extract.Options) {
	for _, s := range r.Skipped {
		say(fmt.Sprintf("skipped %s: %s", s.Path, s.Reason))
	}
	binaries := strings.Replace(text.Count(r.Binaries, "binary"), "ys", "ies", 1)
	counts := fmt.Sprintf("read %s and %s; skipped %d", text.Count(r.Sources, "source file"), binaries, len(r.Skipped))
	var passed []string
	for _, reason := range slices.Sorted(maps.Keys(r.Passed)) {
		passed = append(passed, fmt.Sprintf("%d (%s)", r.Passed[reason], reason))
	}
	if len(passed) > 0 {
		counts += "; passed over " + strings.Join(passed, ", ")
	}
	say(counts)
	if len(r.Marks) > 0 {
		return
	}
	verdict := "no mark found"
	if opts.Only != nil {
		verdict = "no mark of " + opts.Only.String() + " found"
	}
	if len(r.Skipped) > 0 {
		verdict += " in what could be read"
	}
	if opts.Key == nil {
		verdict += "; a keyed mark shows only with -key"
	} else if opts.Only != nil {
		verdict += "; without -w and -text, every mark under this key is listed"
	} else if len(r.Candidates) == 0 {
		verdict += "; a keyed mark shows only with the -key that made it"
	}
	say(verdict)
}
