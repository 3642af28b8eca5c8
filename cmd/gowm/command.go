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
	return []command{embedCommand, buildCommand, stampCommand, copyCommand, extractCommand, compareCommand, ledgerCommand, graphCommand, keygenCommand, fingerprintCommand, versionCommand, helpCommand()}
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

// parse allows flags after paths, up to "--", and sets aside those meant for go build.
func (c command) parse(flags *flag.FlagSet, args []string) (arguments, error) {
	parsed := arguments{all: args}
	var own []string
	for i := 0; i < len(args); i++ {
		arg, name := args[i], gocmd.Name(args[i])
		if arg == "--" {
			parsed.paths = append(parsed.paths, args[i+1:]...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			parsed.paths = append(parsed.paths, arg)
			continue
		}
		kind, isOwn := c.kindOf(flags, name)
		if kind == gocmd.Unknown {
			return arguments{}, c.unknownFlag(flags, name)
		}
		if kind == gocmd.Valued && !strings.Contains(arg, "=") && i+1 < len(args) {
			i++
			// An empty shell variable must not make the next flag a customer's name.
			if isOwn && looksLikeFlag.MatchString(args[i]) {
				return arguments{}, fmt.Errorf("-%s has no value before %s; write -%[1]s=%s if that is its value, and quote lists such as -ldflags='-s -w'", name, args[i])
			}
			arg += "=" + args[i]
		}
		if isOwn {
			own = append(own, arg)
		} else {
			parsed.goFlags = append(parsed.goFlags, arg)
		}
	}
	return parsed, flags.Parse(own)
}

// kindOf also reports whether the flag is the command's own, and not go build's.
func (c command) kindOf(flags *flag.FlagSet, name string) (kind gocmd.Kind, isOwn bool) {
	f := flags.Lookup(name)
	switch {
	case f != nil:
		if _, isBool := f.Value.(interface{ IsBoolFlag() bool }); isBool {
			return gocmd.Boolean, true
		}
		return gocmd.Valued, true
	case name == "h" || name == "help":
		return gocmd.Boolean, true
	case c.takesGoFlags:
		return gocmd.KindOf(name), false
	}
	return gocmd.Unknown, true
}

func (c command) unknownFlag(flags *flag.FlagSet, name string) error {
	var names []string
	flags.VisitAll(func(f *flag.Flag) { names = append(names, f.Name) })
	if c.takesGoFlags {
		names = append(names, gocmd.FlagNames()...)
	}
	if meant := nearest(name, names); meant != "" {
		return fmt.Errorf("unknown flag -%s, perhaps for -%s", name, meant)
	}
	return fmt.Errorf("unknown flag -%s", name)
}

func lookup(name string) (command, error) {
	all := commands()
	if i := slices.IndexFunc(all, func(c command) bool { return c.name == name }); i >= 0 {
		return all[i], nil
	}
	if strings.HasPrefix(name, "-") {
		return command{}, errors.New("the command comes before its flags, as in 'gowm embed -w 12'; see 'gowm help'")
	}
	var names []string
	for _, c := range all {
		names = append(names, c.name)
	}
	if meant := nearest(name, names); meant != "" {
		return command{}, fmt.Errorf("unknown command %q; did you mean 'gowm %s'?", name, meant)
	}
	return command{}, fmt.Errorf("unknown command %q; 'gowm help' lists them", name)
}
