package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// A command declares its flags in define, which returns the function to run
// once they are parsed.
type command struct {
	name, usage, summary string
	details, example     string
	define               func(*flag.FlagSet) func(args arguments) error

	takesGoFlags bool
}

// arguments are what is left of a command line once its flags are parsed.
type arguments struct {
	all     []string // as they were typed
	paths   []string
	goFlags []string
}

func commands() []command {
	return []command{embedCommand, buildCommand, stampCommand, extractCommand, graphCommand, keygenCommand, fingerprintCommand, versionCommand, helpCommand()}
}

func run(args []string) error {
	if len(args) == 0 {
		printOverview(os.Stderr)
		return errReported
	}
	name := args[0]
	switch name {
	case "-h", "-help", "--help":
		name = "help"
	case "-version", "--version":
		name = "version"
	}
	c, err := lookup(name)
	if err != nil {
		return err
	}
	flags, action := c.flags()
	parsed, err := c.parse(flags, args[1:])
	if errors.Is(err, flag.ErrHelp) {
		c.printHelp(os.Stdout)
		return nil
	}
	if err != nil {
		return fmt.Errorf("%w; see 'gowm help %s'", err, c.name)
	}
	return action(parsed)
}

func (c command) flags() (*flag.FlagSet, func(arguments) error) {
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	return flags, c.define(flags)
}

var looksLikeFlag = regexp.MustCompile(`^--?[A-Za-z]`)

// parse allows flags after paths, and sets aside those meant for go build.
func (c command) parse(flags *flag.FlagSet, args []string) (arguments, error) {
	var valued []string
	flags.VisitAll(func(f *flag.Flag) {
		if _, isBool := f.Value.(interface{ IsBoolFlag() bool }); !isBool {
			valued = append(valued, f.Name)
		}
	})
	for i := 1; i < len(args) && args[i-1] != "--"; i++ {
		// An empty shell variable must not make the next flag a customer's name.
		if name := gocmd.Name(args[i-1]); (args[i-1] == "-"+name || args[i-1] == "--"+name) && slices.Contains(valued, name) && looksLikeFlag.MatchString(args[i]) {
			return arguments{}, fmt.Errorf("-%s has no value before %s; write -%[1]s=%s if that is its value, and quote lists such as -ldflags='-s -w'", name, args[i])
		}
	}
	parsed := arguments{all: args}
	var own []string
	given, paths := gocmd.Split(args, valued...)
	for _, f := range given {
		if name := gocmd.Name(f); c.takesGoFlags && flags.Lookup(name) == nil && name != "h" && name != "help" {
			parsed.goFlags = append(parsed.goFlags, f)
		} else {
			own = append(own, f)
		}
	}
	parsed.paths = paths
	return parsed, flags.Parse(own)
}

func lookup(name string) (command, error) {
	all := commands()
	if i := slices.IndexFunc(all, func(c command) bool { return c.name == name }); i >= 0 {
		return all[i], nil
	}
	if strings.HasPrefix(name, "-") {
		return command{}, errors.New("the command comes before its flags, as in 'gowm embed -w 12'; see 'gowm help'")
	}
	nearest := slices.MinFunc(all, func(a, b command) int { return distance(name, a.name) - distance(name, b.name) })
	if distance(name, nearest.name) <= 2 {
		return command{}, fmt.Errorf("unknown command %q; did you mean 'gowm %s'?", name, nearest.name)
	}
	return command{}, fmt.Errorf("unknown command %q; 'gowm help' lists them", name)
}

// distance counts the letters to add, drop or change between two words.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
