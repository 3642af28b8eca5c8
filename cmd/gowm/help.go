package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
)

func helpCommand() command {
	return command{
		name: "help", usage: "[command]", summary: "explain a command",
		details: "Help lists the commands, or explains one.",
		example: "gowm help extract",
		define: func(*flag.FlagSet) func(arguments) error {
			return runHelp
		},
	}
}

func runHelp(args arguments) error {
	if len(args.paths) > 1 {
		return errors.New("help takes one command, as in 'gowm help extract'")
	}
	if len(args.paths) == 0 {
		printOverview(os.Stdout)
		return nil
	}
	c, err := lookup(args.paths[0])
	if err == nil {
		c.printHelp(os.Stdout)
	}
	return err
}

func printOverview(w io.Writer) {
	fmt.Fprint(w, "gowm hides a number in the control flow of a Go program, and reads it back\nfrom source or from a binary.\n\nusage: gowm <command> [flags] [arguments]\n\n")
	for _, c := range commands() {
		fmt.Fprintf(w, "  %-12s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, `
The exit code is 0 for done or found, 1 for nothing found, and 2 for a failure.

Example, for an author who marks a library:
  gowm embed -w 12 -file watermark.go ./pkg
  gowm extract suspect
  gowm compare ./pkg suspect

Example, for a vendor who gives each customer a copy that can be traced:
  gowm keygen vendor.key
  gowm build -key vendor.key -ledger ledger.jsonl -text acme-0042 -o app .
  gowm extract -key vendor.key -ledger ledger.jsonl app
`)
}

func (c command) printHelp(w io.Writer) {
	fmt.Fprintf(w, "usage: gowm %s %s\n\n%s\n\n", c.name, c.usage, c.details)
	flags, _ := c.flags()
	listed := false
	flags.VisitAll(func(f *flag.Flag) {
		value, usage := flag.UnquoteUsage(f)
		fmt.Fprintf(w, "  %-15s %s\n", "-"+f.Name+" "+value, usage)
		listed = true
	})
	if listed {
		fmt.Fprintln(w)
	}
	fmt.Fprintf(w, "Example:\n  %s\n", c.example)
}
