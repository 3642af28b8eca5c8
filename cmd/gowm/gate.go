package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/customers"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// This file is "gowm extract -each", the last check before an upload. It scans each
// customer's path by itself, and asks whether it is fit to be sent to that customer.

// A checkedCopy is what was found at one customer's path.
type checkedCopy struct {
	Text   string   `json:"text"`
	Path   string   `json:"path"`
	OK     bool     `json:"ok"`
	Faults []string `json:"faults,omitempty"` // what is wrong in the part that was read

	skipped  []extract.Skip // what was not read, and could hold another's mark
	unopened bool           // it holds a keyed mark under some other key
}

// runEach checks the path of every customer in the list, whatever it finds at the others.
func (c *extractFlags) runEach(args arguments, opts extract.Options) error {
	if err := c.checkEachFlags(args, opts); err != nil {
		return err
	}
	list, err := c.readList(args.paths[0])
	if err != nil {
		return err
	}

	ctx, stop := interruptible()
	defer stop()
	checked, err := checkCopies(ctx, list, opts)
	if err != nil {
		return err
	}
	if err := printChecked(checked, c.json); err != nil {
		return err
	}
	return concludeChecked(checked)
}

func (c *extractFlags) checkEachFlags(args arguments, opts extract.Options) error {
	switch {
	case len(args.paths) != 1 || !strings.Contains(args.paths[0], "{}"):
		return errors.New("-each takes one path, with {} where the value goes, as in 'dist/{}/app.zip'")
	case opts.Only != nil:
		return errEachHasValues
	case len(opts.Keys) == 0 && len(opts.Ledgers) == 0:
		return errors.New("-each needs the key that made the copies, or their ledger; give -key or -ledger")
	case c.report != "":
		return errors.New("a report is about one suspect, so -report does not go with -each; run extract on that path alone")
	}
	return nil
}

// checkCopies scans each customer's path.
func checkCopies(ctx context.Context, list []customers.Customer, opts extract.Options) ([]checkedCopy, error) {
	progress := newProgress()
	defer progress.clear()
	roster := newRoster(list, opts.Keys)

	var checked []checkedCopy
	for i, to := range list {
		progress.update(fmt.Sprintf("checked %d of %d copies", i, len(list)))
		one := checkedCopy{Text: to.Value.Text(), Path: to.Path}
		if err := checkExists(to.Path); err != nil {
			one.skipped = []extract.Skip{{Path: to.Path, Reason: err.Error()}}
			checked = append(checked, one)
			continue
		}
		result, err := extract.Scan(ctx, []string{to.Path}, opts)
		if err != nil {
			return nil, err
		}
		one.Faults = roster.faults(result, to.Value)
		one.skipped = result.Skipped
		one.unopened = len(result.Unopened) > 0 && len(opts.Keys) > 0
		one.OK = len(one.Faults) == 0 && len(one.skipped) == 0
		checked = append(checked, one)
	}
	return checked, nil
}

// A roster knows the customers of a list by what their marks hold.
type roster struct {
	keys     []*mark.Key
	byDigest map[mark.Value]mark.Value
}

func newRoster(list []customers.Customer, keys []*mark.Key) roster {
	r := roster{keys: keys, byDigest: map[mark.Value]mark.Value{}}
	for _, key := range keys {
		for _, c := range list {
			r.byDigest[key.Shorten(c.Value)] = c.Value
		}
	}
	return r
}

// customerOf returns the value of a keyed finding, as the list would spell it. It reports
// false for a trace, and for a plain mark, which names no customer.
func (r roster) customerOf(f extract.Finding) (mark.Value, bool) {
	v, hasValue := f.Value()
	if !hasValue || !f.Keyed {
		return mark.Value{}, false
	}
	if listed, ok := r.byDigest[v]; ok {
		return listed, true
	}
	if normal, err := mark.Text(text.Normalize(v.Text())); err == nil {
		return normal, true
	}
	return v, true
}

// faults says why what a scan read must not be sent to the customer own.
func (r roster) faults(result *extract.Result, own mark.Value) []string {
	var faults []string
	hasOwn := false
	for _, f := range result.Marks {
		customer, isKeyed := r.customerOf(f)
		switch {
		case !isKeyed:
		case customer == own:
			hasOwn = true
		default:
			faults = append(faults, fmt.Sprintf("%s has the mark of %v", f.Path, customer))
		}
	}
	for _, f := range result.Candidates {
		if customer, _ := r.customerOf(f); f.From == extract.FromOrder && customer != own {
			faults = append(faults, fmt.Sprintf("%s has functions in the order of %v", f.Path, customer))
		}
		if r.hasOthersPieces(f, own) {
			faults = append(faults, f.Path+" has pieces of another customer's mark")
		}
	}
	for _, path := range result.Masters {
		faults = append(faults, path+" is an unstamped master")
	}
	if !hasOwn {
		fault := fmt.Sprintf("the mark of %v was not found", own)
		if result.Sources > 0 && len(result.Ledgers) == 0 {
			fault += "; what 'gowm copy' wrote shows only with -ledger"
		}
		faults = append(faults, fault)
	}
	return slices.Compact(faults)
}

// hasOthersPieces reports whether a candidate has graphs that a key made for someone
// other than own. They name nobody today, but could be held against that customer later.
func (r roster) hasOthersPieces(f extract.Finding, own mark.Value) bool {
	// A stray piece may pass the key's check by chance.
	const greatestOdds = 1e-3
	if !f.Keyed || f.Odds > greatestOdds {
		return false
	}
	if customer, ok := r.customerOf(f); ok && customer == own {
		return false
	}
	ownPieces := map[string]bool{}
	for _, key := range r.keys {
		for _, piece := range key.Split(own) {
			ownPieces[piece.Int().String()] = true
		}
	}
	return slices.ContainsFunc(f.Graphs, func(g extract.Graph) bool { return !ownPieces[g.Number] })
}

// printChecked prints a line for each copy, or the JSON of them all.
func printChecked(checked []checkedCopy, asJSON bool) error {
	skipped := []extract.Skip{}
	var lines []string
	for _, c := range checked {
		skipped = append(skipped, c.skipped...)
		lines = append(lines, c.lines()...)
	}
	if !asJSON {
		return printLines(lines)
	}
	return printJSON(struct {
		Version int            `json:"version"`
		Copies  []checkedCopy  `json:"copies"`
		Skipped []extract.Skip `json:"skipped"`
	}{1, checked, skipped})
}

// lines returns the copy's verdict, with its reasons indented below it.
func (c checkedCopy) lines() []string {
	if c.OK {
		return []string{fmt.Sprintf("ok %s: %q", c.Path, c.Text)}
	}
	lines := []string{fmt.Sprintf("FAIL %s: for %q", c.Path, c.Text)}
	for _, fault := range c.Faults {
		lines = append(lines, "  "+fault)
	}
	for _, s := range c.skipped {
		lines = append(lines, fmt.Sprintf("  skipped %s: %s", s.Path, s.Reason))
	}
	return lines
}

// concludeChecked gives the verdict on the whole list, and the error for the exit code.
func concludeChecked(checked []checkedCopy) error {
	failed := 0
	allWasRead := true
	for _, c := range checked {
		if c.unopened {
			say(fmt.Sprintf("warning: %s also holds a keyed mark that no -key opens; if an older key of yours made it, give that key too", c.Path))
		}
		if !c.OK {
			failed++
		}
		if len(c.skipped) > 0 {
			allWasRead = false
		}
	}
	if failed == 0 {
		say(fmt.Sprintf("checked %s; each holds its own customer's mark and no other's", text.Count(len(checked), "path")))
		return nil
	}
	say(fmt.Sprintf("%d of %s failed the check; do not send them", failed, text.Count(len(checked), "path")))
	if allWasRead {
		return errNotFound
	}
	return errReported
}

// checkExists says why there is nothing to scan at path, without repeating the path.
func checkExists(path string) error {
	_, err := os.Stat(path)
	return errors.Unwrap(err)
}
