package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/fingerprint"
	"github.com/gowm/gowm/internal/order"
	"github.com/gowm/gowm/internal/text"
)

var ledgerCommand = command{
	name: "ledger", usage: "[-key FILE] [-json] FILE ...", summary: "list and check the record of copies",
	details: `Ledger lists who got which release, for which target, and when.

It checks every line. Anyone can see that a line is damaged. Only the key that made
a line shows that it was changed on purpose, so give -key once for each of your keys.

The exit code is 2 if a line is damaged or changed. The other lines are still listed.`,
	example: "gowm ledger -key vendor.key ledger.jsonl",
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c ledgerFlags
		defineKeyFlag(flags, &c.keyFiles)
		flags.BoolVar(&c.json, "json", false, "print the result as JSON")
		return c.run
	},
}

type ledgerFlags struct {
	keyFiles []string
	json     bool
}

func (c *ledgerFlags) run(args arguments) error {
	if len(args.paths) == 0 {
		return errors.New("ledger needs a file, as in 'gowm ledger ledger.jsonl'")
	}
	keys, err := readKeys(c.keyFiles)
	if err != nil {
		return err
	}
	l, err := ledger.Read(keys, args.paths...)
	if err != nil {
		return err
	}
	// A line whose evidence makes no sense could never be traced, so it counts as damaged.
	ledger.Decode(l, ledger.Layout, fingerprint.Decode)
	order.Records(l)

	if c.json {
		err = printLedgerJSON(l)
	} else {
		err = printLedgerTable(l)
	}
	if err != nil {
		return err
	}
	return concludeLedger(l)
}

// A recordedCopy is a line of a ledger, as -json prints it.
type recordedCopy struct {
	W             string `json:"w,omitempty"`
	Text          string `json:"text,omitempty"`
	Release       string `json:"release"`
	Program       string `json:"program"`
	Target        string `json:"target"`
	Time          string `json:"time"`
	File          string `json:"file"`
	Line          int    `json:"line"`
	SHA256        string `json:"sha256"`
	Key           string `json:"key"`
	Authenticated bool   `json:"authenticated"`
}

func printLedgerJSON(l *ledger.Ledger) error {
	copies := []recordedCopy{}
	for _, line := range l.Lines {
		c := recordedCopy{
			Text: line.Value.Text(), Release: line.Release, Program: line.Program, Target: line.Target, Time: line.Time,
			File: line.File, Line: line.Number, SHA256: line.SHA256, Key: line.Key, Authenticated: line.Authenticated,
		}
		if c.Text == "" {
			c.W = line.Value.String()
		}
		copies = append(copies, c)
	}
	skipped := []extract.Skip{}
	for _, p := range l.Problems {
		skipped = append(skipped, extract.Skip{Path: fmt.Sprintf("%s:%d", p.File, p.Number), Reason: p.Err.Error()})
	}
	return printJSON(struct {
		Version int            `json:"version"`
		Copies  []recordedCopy `json:"copies"`
		Skipped []extract.Skip `json:"skipped"`
	}{1, copies, skipped})
}

// printLedgerTable prints a row for each copy. A dash stands for what a line does not say.
func printLedgerTable(l *ledger.Ledger) error {
	if len(l.Lines) == 0 {
		return nil
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "CUSTOMER\tRELEASE\tPROGRAM\tTARGET\tTIME\tAUTHENTICATED")
	for _, line := range l.Lines {
		authenticated := "no"
		if line.Authenticated {
			authenticated = "yes"
		}
		cells := []string{line.Value.String(), line.Release, line.Program, line.Target, line.Time, authenticated}
		for i, cell := range cells {
			cells[i] = text.Escape(cmp.Or(cell, "-"))
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}

// concludeLedger names the bad lines and says which of the others no key vouches for.
// It then gives the verdict, and the error for the exit code.
func concludeLedger(l *ledger.Ledger) error {
	for _, p := range l.Problems {
		say(p.String())
	}

	// A line that is not authenticated is either too old, or under a key that was not given.
	authenticated := 0
	tooOld := 0
	underKey := map[string]int{}
	for _, line := range l.Lines {
		switch {
		case line.Authenticated:
			authenticated++
		case line.Version < 3:
			tooOld++
		default:
			underKey[line.Key]++
		}
	}
	if tooOld > 0 {
		say(fmt.Sprintf("not authenticated: %s of version 1 or 2, with only a checksum", text.Count(tooOld, "line")))
	}
	for _, key := range slices.Sorted(maps.Keys(underKey)) {
		say(fmt.Sprintf("not authenticated: %s under the key %s; give that key with -key", text.Count(underKey[key], "line"), key))
	}

	listed := fmt.Sprintf("listed %s, %d authenticated", text.Count(len(l.Lines), "line"), authenticated)
	if len(l.Problems) > 0 {
		say(fmt.Sprintf("%s; left out %s, damaged or changed", listed, text.Count(len(l.Problems), "line")))
		return errReported
	}
	say(listed)
	return nil
}
