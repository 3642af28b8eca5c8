package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/gowm/gowm/embed"
)

var buildCommand = command{
	name: "build", usage: "(-w N | -text S) [flags] [go build flags] [packages]", summary: "go build, with a mark",
	details: `Build is go build with a mark in each program. It takes go build's flags, and
GOOS and GOARCH. The source stays as it is, and so do the lines in stack traces.

It reads the mark back from each binary, and writes none that lacks it.`,
	example:      "gowm build -key vendor.key -text acme-0042 -o dist/app ./cmd/app",
	takesGoFlags: true,
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c buildFlags
		c.define(flags)
		flags.StringVar(&c.with, "with", "", "run `COMMAND`, such as 'garble -literals', in the place of go")
		return c.run
	},
}

type buildFlags struct {
	hostFlags
	with string
}

func (c *buildFlags) run(args arguments) error {
	v, key, err := c.require("build")
	if err != nil {
		return err
	}
	c.opts.Key, c.opts.Flags = key, args.goFlags
	opts := embed.BuildOptions{Options: c.opts, Log: os.Stderr}
	if opts.With, err = splitWords(c.with); err != nil {
		return err
	}
	ctx, stop := interruptible()
	defer stop()
	binaries, err := embed.Build(ctx, v, args.paths, opts)
	if err != nil {
		return err
	}
	var lines []string
	for _, b := range binaries {
		warn(b.Hosts)
		name, state := b.Path, "read back"
		if name == "" {
			name = b.Package
			say(name + " was built and not kept, as with go build; give -o a folder to keep it")
		}
		if b.Unverified != "" {
			state = "unverified"
			say(fmt.Sprintf("warning: the mark in %s is unverified: %s", name, b.Unverified))
		}
		lines = append(lines, fmt.Sprintf("%s: marked %s, %s", name, v, state))
		for _, h := range b.Hosts {
			lines = append(lines, "  "+describeHost(h, v))
		}
	}
	if c.json {
		return printJSON(struct {
			jsonValue
			Binaries []embed.Binary `json:"binaries"`
		}{newJSONValue(v, key), binaries})
	}
	return printLines(lines)
}

// splitWords splits s at spaces that are not inside quotes.
func splitWords(s string) (words []string, err error) {
	var quote rune
	for _, word := range strings.FieldsFunc(s, func(r rune) bool {
		if r == quote {
			quote = 0
		} else if quote == 0 && (r == '"' || r == '\'') {
			quote = r
		}
		return quote == 0 && unicode.IsSpace(r)
	}) {
		words = append(words, strings.NewReplacer(`"`, "", `'`, "").Replace(word))
	}
	if quote != 0 {
		return nil, errors.New("-with has a quote that is not closed")
	}
	return words, nil
}
