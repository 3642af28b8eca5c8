package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/gowm/gowm/internal/customers"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/mark"
)

// maxList is the most bytes that a list may have. It is room for a million customers.
const maxList = 256 << 20

// listFlags are those by which a command takes its values from a list.
type listFlags struct {
	each, column *string // nil if not given
}

// define declares the flags. eachUsage says what the command does with the list.
func (c *listFlags) define(flags *flag.FlagSet, eachUsage string) {
	flags.Func("each", eachUsage, setOnce(&c.each))
	flags.Func("column", "the list is a CSV or TSV file, and the texts are in the column `NAME`", setOnce(&c.column))
}

var (
	errEachHasValues   = errors.New("-each takes the values from its list, so it does not go with -w or -text; give one of them")
	errColumnNeedsEach = errors.New("-column names a column of a list; give the list with -each")
)

// copyFlags are those by which a command makes a copy for each customer, and records it.
type copyFlags struct {
	listFlags
	ledger, release *string // nil if not given
}

func (c *copyFlags) define(flags *flag.FlagSet) {
	c.listFlags.define(flags, "make a copy for each text in the list `FILE`; {} in -o stands for it")
	flags.Func("ledger", "add a line for each copy to the ledger `FILE`", setOnce(&c.ledger))
	flags.Func("release", "record the copies as the release `NAME`, and not by the module's version and commit", setOnce(&c.release))
}

// customers returns whom a command is to make copies for: all of the list, or
// the one value of -w or -text. Their paths are out, with the value for any {}.
// A relative path starts at dir, or at the current folder if that is "".
func (c *copyFlags) customers(m *markFlags, command, dir, out string) ([]customers.Customer, *mark.Key, error) {
	v, key, err := m.read()
	switch {
	case err != nil:
		return nil, nil, err
	case c.each != nil && v != nil:
		return nil, nil, errEachHasValues
	case c.each != nil && key == nil:
		return nil, nil, errors.New("-each needs a key; make one with 'gowm keygen FILE', and pass it with -key")
	case c.each != nil:
		list, err := c.readList(out)
		if err != nil {
			return nil, nil, err
		}
		return list, key, customers.CheckApart(dir, list)
	case c.column != nil:
		return nil, nil, errColumnNeedsEach
	case v == nil:
		return nil, nil, fmt.Errorf("%s needs -w or -text, or a list with -each; see 'gowm help %[1]s'", command)
	}
	name := cmp.Or(v.Text(), v.String()) // a text without its quotes, or else the number
	out, err = customers.Path(out, name)
	return []customers.Customer{{Value: *v, Path: out}}, key, err
}

// readList returns the customers of the list, each with a path made from pattern.
func (c *listFlags) readList(pattern string) ([]customers.Customer, error) {
	column := ""
	if c.column != nil {
		column = *c.column
	}
	if *c.each == twice || column == twice {
		return nil, errors.New("-each and -column each take one value; give each once")
	}
	name, data, err := readListFile(*c.each)
	if err != nil {
		return nil, err
	}
	list, err := customers.Read(data, column, pattern)
	if err != nil {
		// The error has a line for each fault, and each line gets the list's name.
		prefix := name + ": "
		return nil, errors.New(prefix + strings.ReplaceAll(err.Error(), "\n", "\n"+prefix))
	}
	return list, nil
}

// readListFile returns the bytes of the list at path, which may be "-" for standard
// input, and what to call it in a message.
func readListFile(path string) (name string, data []byte, err error) {
	name = "standard input"
	in := os.Stdin
	if path != "-" {
		name = path
		if in, err = os.Open(path); err != nil {
			return "", nil, fmt.Errorf("cannot read the list: %w; check its path", err)
		}
		defer in.Close()
	}
	data, err = io.ReadAll(io.LimitReader(in, maxList+1))
	if err != nil {
		return "", nil, fmt.Errorf("cannot read the list: %w", err)
	}
	if len(data) > maxList {
		return "", nil, fmt.Errorf("%s is too long to be a list of customers; check the path that -each has", name)
	}
	return name, data, nil
}

// ledgerPath checks and returns the value of -ledger, or "" if there is none.
func (c *copyFlags) ledgerPath() (string, error) {
	if c.ledger == nil {
		return "", nil
	}
	if *c.ledger == twice || *c.ledger == "" {
		return "", errors.New("-ledger takes one file; give it once")
	}
	return *c.ledger, nil
}

// releaseName checks and returns the value of -release, or "" if there is none.
func (c *copyFlags) releaseName() (string, error) {
	switch {
	case c.release == nil:
		return "", nil
	case *c.release == twice || *c.release == "":
		return "", errors.New("-release takes one name, such as v1.2.0; give it once")
	case c.ledger == nil:
		return "", errors.New("-release names the release in a ledger's lines; give the ledger with -ledger")
	}
	return *c.release, ledger.CheckRelease(*c.release)
}

// watchLedger returns a function to call at the end of a run. That says so if the run
// has started a new ledger, since a typo in the ledger's name does that too.
func (c *copyFlags) watchLedger() (report func()) {
	hasLines := func() bool {
		info, err := os.Stat(*c.ledger)
		return err == nil && info.Size() > 0
	}
	if c.ledger == nil || hasLines() {
		return func() {}
	}
	return func() {
		if hasLines() {
			say("started a new ledger, " + *c.ledger + "; if you meant to add to an old one, join the two with cat")
		}
	}
}

// inputs returns the files that the flags name, which no copy may replace.
func (c *copyFlags) inputs(m *markFlags) deliver.Inputs {
	inputs := deliver.Inputs{}
	for _, path := range m.keyFiles { // there is at most one
		inputs["key"] = path
	}
	if c.each != nil {
		inputs["list"] = *c.each
	}
	if c.ledger != nil {
		inputs["ledger"] = *c.ledger
	}
	return inputs
}
