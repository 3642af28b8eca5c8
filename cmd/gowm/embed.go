package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/gowm/gowm/embed"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/mark"
)

var embedCommand = command{
	name: "embed", usage: "(-w N | -text S) [flags] [packages]", summary: "put a mark in source code",
	details: `Embed adds a mark to the source of the packages; the default is ".". A program
that calls any exported function of a marked library holds the mark. With a key,
the mark is cut into pieces, any half of which are enough. A second run adds only
what is missing.

With -file, the mark gets a generated file of its own, and no other file changes.
It runs once at start-up, so tests cover it. Whoever deletes the file, or copies
others without it, has no mark.

Without -file, the mark goes into the package's own functions, behind a test that
is never true. One copy is in the main file, and one may need a new init function.`,
	example: "gowm embed -w 12 -file watermark.go ./pkg",
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c embedFlags
		c.define(flags)
		flags.Func("file", "put the mark in a generated file with this `NAME`, in each package that needs it", c.setFile)
		flags.BoolVar(&c.diff, "diff", false, "show the change, and write nothing")
		flags.StringVar(&c.overlay, "overlay", "", "write an overlay for go build to `FILE`, and leave the source alone")
		flags.StringVar(&c.tags, "tags", "", "build tags `T`, as for go build")
		return c.run
	},
}

// hostFlags are those that embed and build share.
type hostFlags struct {
	markFlags
	opts embed.Options
	json bool
}

func (c *hostFlags) define(flags *flag.FlagSet) {
	c.markFlags.define(flags, "embed")
	flags.StringVar(&c.opts.Func, "func", "", "put the mark in the function `NAME`, given as F or T.M")
	flags.BoolVar(&c.opts.Replace, "replace", false, "take the place of another value's mark")
	flags.BoolVar(&c.json, "json", false, "print the result as JSON")
}

type embedFlags struct {
	hostFlags
	diff          bool
	overlay, tags string
}

// setFile refuses an empty name, as from an unset variable, which would otherwise
// mark the source in place.
func (c *embedFlags) setFile(name string) error {
	if name == "" {
		return errors.New("it needs a name, such as watermark.go")
	}
	c.opts.File = name
	return nil
}

// interruptible returns a context that Ctrl-C, a kill or a hang-up ends, so that work can be undone.
func interruptible() (context.Context, context.CancelFunc) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	return signal.NotifyContext(context.Background(), signals...)
}

func (c *embedFlags) run(args arguments) error {
	v, key, err := c.require("embed")
	if err != nil {
		return err
	}
	if c.diff && c.overlay != "" {
		return errors.New("-diff writes nothing, so it does not go with -overlay; give one of them")
	}
	c.opts.Key = key
	if c.tags != "" {
		c.opts.Flags = []string{"-tags=" + c.tags}
	}
	ctx, stop := interruptible()
	defer stop()
	plan, err := embed.Prepare(ctx, v, args.paths, c.opts)
	if err != nil {
		return c.withKeyAdvice(err)
	}
	switch {
	case c.diff:
		// It writes nothing.
	case c.overlay != "":
		err = plan.WriteOverlay(c.overlay)
	default:
		err = plan.Write(ctx)
	}
	if err != nil {
		return err
	}

	for i, s := range plan.Skipped {
		if s.Func != "" {
			plan.Skipped[i].Reason += "; -func " + s.Func + " marks one all the same"
		}
		say(fmt.Sprintf("skipped %s: %s", s.Package, plan.Skipped[i].Reason))
	}
	warn(plan.Hosts)
	for _, warning := range plan.Warnings {
		say("warning: " + warning)
	}
	if c.opts.Replace && c.keyIsFromEnv() {
		say("the new mark is a keyed one, because GOWM_KEY is set")
	}
	c.warnShort(plan.Reach)
	if c.overlay != "" {
		say(fmt.Sprintf("the overlay hides later edits to the marked files; check with 'sha256sum -c %s' before you build", gocmd.SumsFile(c.overlay)))
	}
	return c.print(plan, v)
}

// keyIsFromEnv reports whether the mark is keyed though no flag says so.
func (c *embedFlags) keyIsFromEnv() bool { return c.opts.Key != nil && len(c.keyFiles) == 0 }

// withKeyAdvice adds advice to an error whose likely cause is that GOWM_KEY is set,
// or is not. To take its advice of -replace would then change the mark.
func (c *embedFlags) withKeyAdvice(err error) error {
	conflict, ok := errors.AsType[*embed.ConflictError](err)
	switch {
	case !ok || !conflict.OtherKind:
		return err
	case c.keyIsFromEnv():
		return fmt.Errorf("%w\nthis run took a key from GOWM_KEY; to keep a plain mark as it is, unset GOWM_KEY", err)
	case c.opts.Key == nil:
		return fmt.Errorf("%w\nthis run has no key; to keep a keyed mark as it is, give its key with -key or GOWM_KEY", err)
	}
	return err
}

func (c *embedFlags) print(plan *embed.Plan, v mark.Value) error {
	diff := ""
	if c.diff {
		diff = plan.Diff()
	}
	if c.json {
		return printJSON(struct {
			jsonValue
			Hosts    []embed.Host  `json:"hosts"`
			Removed  []embed.Host  `json:"removed"`
			Skipped  []embed.Skip  `json:"skipped"`
			Reach    []embed.Reach `json:"reach"`
			Warnings []string      `json:"warnings,omitempty"`
			Diff     string        `json:"diff,omitempty"`
		}{newJSONValue(v, c.opts.Key), plan.Hosts, orEmpty(plan.Removed), orEmpty(plan.Skipped), orEmpty(plan.Reach), plan.Warnings, diff})
	}
	var lines []string
	for _, h := range plan.Removed {
		lines = append(lines, fmt.Sprintf("%s:%d: %s loses the mark that it had", h.Path, h.Line, h.Function))
	}
	for _, h := range plan.Hosts {
		lines = append(lines, describeHost(h, v))
	}
	for _, r := range plan.Reach {
		reached := r.Exported - len(r.Missed)
		lines = append(lines, fmt.Sprintf("%s: reach %d%%: the mark comes with %d of %d exported functions and methods", r.Package, 100*reached/r.Exported, reached, r.Exported))
	}
	if hex := text.Hex(newJSONValue(v, nil).W); hex != "" {
		lines = append(lines, fmt.Sprintf("the mark %v is %s in hex", v, hex))
	}
	inPlace := c.opts.File == "" && c.overlay == ""
	if added := addedLines(plan); inPlace && added > 0 {
		lines = append(lines, fmt.Sprintf("this adds %d lines that tests cannot cover; -file NAME puts the mark in one generated file, which they do cover", added))
	}
	if !c.diff {
		return printLines(lines)
	}
	for _, line := range lines {
		say(line)
	}
	_, err := fmt.Print(diff)
	return err
}

// addedLines returns how many lines the plan adds to the source.
func addedLines(plan *embed.Plan) int {
	diff := plan.Diff()
	return strings.Count(diff, "\n+") - strings.Count(diff, "\n+++ ")
}

// describeHost returns the line of output for one host.
func describeHost(h embed.Host, v mark.Value) string {
	what := "the mark " + v.String()
	if h.Piece > 0 {
		what = fmt.Sprintf("piece %d of %s", h.Piece, what)
	}
	if h.Existing {
		return fmt.Sprintf("%s:%d: %s already holds %s", h.Path, h.Line, h.Function, what)
	}
	run := "never run"
	if h.Generated {
		run = "are each taken once"
	}
	return fmt.Sprintf("%s:%d: %s gets %s: %d branches that %s; cost: %s", h.Path, h.Line, h.Function, what, h.Branches, run, h.Cost)
}

// warnShort says of each library that a program could use without its mark what to do.
func (c *embedFlags) warnShort(all []embed.Reach) {
	advice := "give it a file that is not generated or embedded, where gowm can add an init function"
	if c.opts.Func != "" {
		advice = "run gowm embed again without -func, which adds what is missing"
	}
	for _, r := range all {
		if len(r.Missed) > 0 {
			say(fmt.Sprintf("warning: the reach in %s is short: a program that calls only %s may not hold the mark; %s", r.Package, r.Missed[0], advice))
		}
	}
}

// warn gives each warning about a function once.
func warn(hosts []embed.Host) {
	var said []string
	for _, h := range hosts {
		for _, w := range h.Warnings {
			if line := fmt.Sprintf("warning: %s in %s: %s", h.Function, h.Path, w); !slices.Contains(said, line) {
				said = append(said, line)
				say(line)
			}
		}
	}
}
