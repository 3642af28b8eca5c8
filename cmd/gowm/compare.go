package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/gowm/gowm/compare"
	"github.com/gowm/gowm/internal/present/comparison"
)

var compareCommand = command{
	name: "compare", usage: "[flags] ORIGIN SUSPECT ...", summary: "find your code in someone else's, with no mark",
	details: `Compare lists the suspects' functions that share code with the origin's. ORIGIN
is your folder or clone. A SUSPECT is anything that extract reads. Nothing is
run, changed or downloaded, and neither side need compile.

It sees through changed names, comments, strings and formatting, and lines that
were added or removed. In a binary it goes by the names of functions. A candidate
could be chance, and does not count as found. The last line is the verdict.

Generated code is no finding, nor is what Go's own source or the origin's
dependencies have too. A suspect that has the origin openly, in go.mod, vendor or
a binary's build info, is said to use it.

Give -history if you can: your code has moved on since it was taken.

The exit code is 0 if anything is shared or used, and 1 if nothing is. It is 2
if nothing is and something could not be read or compared.`,
	example: "gowm compare -history -report shared.html mylib suspect",
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c compareFlags
		flags.Func("except", "also subtract the code in `PATH`; may be repeated", func(path string) error {
			c.except = append(c.except, path)
			return nil
		})
		flags.BoolVar(&c.history, "history", false, "also compare every version in the git clones of both sides")
		flags.BoolVar(&c.json, "json", false, "print the result as JSON")
		flags.StringVar(&c.report, "report", "", "also write the evidence to `FILE`, as one HTML page")
		return c.run
	},
}

type compareFlags struct {
	except        []string
	report        string
	history, json bool
}

func (c *compareFlags) run(args arguments) error {
	const example = "gowm compare -report out.html mylib suspect"
	if err := checkReport(c.report, slices.Concat(args.paths, c.except), example); err != nil {
		return err
	}
	if len(args.paths) < 2 {
		return errors.New("compare takes your own code and then a suspect, as in 'gowm compare mylib suspect'")
	}
	result, err := c.compare(args.paths[0], args.paths[1:])
	if err != nil {
		return err
	}

	// The report comes first, as a closed pipe on standard output ends the program.
	reportErr := c.writeReport(result, args)
	if c.json {
		err = printJSON(result)
	} else {
		err = printLines(describeComparison(result))
	}
	if err != nil {
		return err
	}
	for _, line := range c.summarize(result) {
		say(line)
	}
	switch {
	case reportErr != nil:
		return reportErr
	case len(result.Shared)+len(result.Uses) > 0:
		return nil
	case len(result.Skipped) > 0:
		return errReported
	}
	return errNotFound
}

func (c *compareFlags) compare(origin string, suspects []string) (*compare.Result, error) {
	// Unlike a scan, a comparison keeps much of what it reads, so the collector is left as it is.
	progress := newProgress()
	defer progress.clear()
	opts := compare.Options{History: c.history, Except: c.except, Evidence: c.report != "", Stdin: os.Stdin, Progress: progress.show}
	result, err := scanUntilSignal(func(ctx context.Context) (*compare.Result, error) {
		return compare.Run(ctx, origin, suspects, opts)
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; name a file or a folder on this machine", err)
	}
	return result, err
}

func (c *compareFlags) writeReport(r *compare.Result, args arguments) error {
	if c.report == "" {
		return nil
	}
	changesDigest := func(side compare.Side) bool {
		return side.Folder && side.SHA256 != "" && isBelow(reportTarget(c.report), side.Path)
	}
	run := comparison.Run{
		Version: version(),
		Module:  modulePath(),
		Command: append([]string{"gowm", "compare"}, args.all...),
		Date:    time.Now(),
		Inside:  changesDigest(r.Origin) || slices.ContainsFunc(r.Suspects, changesDigest),
	}
	var page bytes.Buffer
	if err := comparison.Write(&page, r, run); err != nil {
		return err
	}
	if err := saveReport(c.report, &page, slices.ContainsFunc(r.Suspects, changesDigest)); err != nil {
		return err
	}
	if changesDigest(r.Origin) {
		say("warning: the report is inside the origin, and changes its SHA-256; move it out before anyone checks that")
	}
	return nil
}
