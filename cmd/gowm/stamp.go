package main

import (
	"cmp"
	"crypto/sha256"
	"debug/buildinfo"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/term"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/customers"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

var stampCommand = command{
	name: "stamp", usage: "(-w N | -text S | -each FILE) [flags] -o OUT MASTER", summary: "write marked copies of a master",
	details: `Stamp writes a copy of MASTER with a keyed mark in it. Make the master with
'gowm build -blank'. Stamping needs no Go toolchain and no source, and changes
only code that never runs. If you sign your programs, stamp first.

It reads the mark back from each copy before it writes it.`,
	example: "gowm stamp -key vendor.key -each customers.txt -o 'dist/{}/app' app.master",
	define: func(flags *flag.FlagSet) func(arguments) error {
		var c stampFlags
		c.markFlags.define(flags, "stamp")
		c.copyFlags.define(flags)
		flags.StringVar(&c.out, "o", "", "write the copy to `OUT`, or to standard output if that is -")
		flags.BoolVar(&c.json, "json", false, "print the result as JSON")
		return c.run
	},
}

type stampFlags struct {
	markFlags
	copyFlags
	out  string
	json bool
}

// stdout is the path that stands for standard output.
const stdout = "-"

func (c *stampFlags) run(args arguments) error {
	switch {
	case len(args.paths) != 1:
		return errors.New("stamp takes one master, as in 'gowm stamp -text acme-0042 -o app app.master'")
	case c.out == "":
		return errors.New("stamp needs -o to name the copy, or -o - for standard output")
	case os.IsPathSeparator(c.out[len(c.out)-1]):
		return fmt.Errorf("-o names a folder; add the copy's name, as in %sapp", c.out)
	case c.out == stdout && c.json:
		return errors.New("-o - and -json would both write to standard output; give one of them")
	case c.out == stdout && term.IsTerminal(int(os.Stdout.Fd())):
		return errors.New("-o - would write a binary to the terminal; redirect it, or give -o a file")
	}
	list, key, err := c.customers(&c.markFlags, "stamp", c.out)
	if err != nil {
		return err
	}
	if key == nil {
		return errors.New("stamp needs a key, since a master has room for keyed marks only; make one with 'gowm keygen FILE', and pass it with -key")
	}
	master, err := stamp.OpenMaster(args.paths[0])
	if err != nil {
		return err
	}
	defer master.Close()
	s := stamper{master: master, key: key, hash: c.json, toStdout: c.out == stdout}
	if s.ledger, err = c.openLedger(); err != nil {
		return err
	}
	if s.ledger != nil {
		s.program, s.hash = describeMaster(args.paths[0]), true
	}
	if err := c.checkOutputs(list, args.paths[0]); err != nil {
		return err
	}

	if s.toStdout {
		_, err := s.makeCopy(list[0])
		return err
	}
	ctx, stop := interruptible()
	defer stop()
	made, err := makeCopies(ctx, list, func(to customers.Customer) ([]madeCopy, error) {
		sum, err := s.makeCopy(to)
		return []madeCopy{newMadeCopy(to.Value, to.Path, sum, "")}, err
	})
	if len(made) == 0 {
		return err
	}
	return cmp.Or(err, printCopies(made, c.json))
}

// checkOutputs refuses, before any copy is made, to write one over an input or
// over a file that is no binary.
func (c *stampFlags) checkOutputs(list []customers.Customer, master string) error {
	inputs := map[string]fs.FileInfo{}
	for name, path := range map[string]*string{"master": &master, "list": c.each, "ledger": c.ledger} {
		if path != nil {
			inputs[name], _ = os.Stat(*path)
		}
	}
	for _, path := range c.keyFiles { // there is at most one
		inputs["key"], _ = os.Stat(path)
	}
	for _, to := range list {
		output, _ := os.Stdout.Stat()
		var err error
		if c.out != stdout {
			output, _ = os.Stat(to.Path)
			err = gocmd.MayReplace(to.Path)
		}
		for name, input := range inputs {
			if os.SameFile(output, input) {
				return fmt.Errorf("the output %s is the %s, which is never overwritten; name another with -o", to.Path, name)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// describeMaster names a master for a ledger's lines. Obfuscation may have
// removed what the go command recorded in it.
func describeMaster(path string) ledger.Program {
	program := ledger.Program{Name: filepath.Base(path)}
	if info, err := buildinfo.ReadFile(path); err == nil && info.Path != "" {
		settings := map[string]string{}
		for _, s := range info.Settings {
			settings[s.Key] = s.Value
		}
		program.Name, program.Target = info.Path, settings["GOOS"]+"/"+settings["GOARCH"]
	}
	return program
}

// A stamper makes the copies of one run of gowm stamp.
type stamper struct {
	master   *stamp.Binary
	key      *mark.Key
	ledger   *ledger.Writer // nil if there is none
	program  ledger.Program
	hash     bool // whether each copy's SHA-256 is needed
	toStdout bool
}

// makeCopy records a copy before it writes it, so none is without its line.
func (s stamper) makeCopy(c customers.Customer) (string, error) {
	content, err := s.master.Stamp(s.key.Split(c.Value))
	if err != nil {
		return "", err
	}
	if !s.hash {
		return "", s.write(c.Path, content)
	}
	hash := sha256.New()
	if _, err := content.WriteTo(hash); err != nil {
		return "", err
	}
	sum := [sha256.Size]byte(hash.Sum(nil))
	if s.ledger != nil {
		if err := s.ledger.Add(s.key, c.Value, s.program, sum); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%x", sum), s.write(c.Path, content)
}

func (s stamper) write(path string, content io.WriterTo) error {
	if s.toStdout {
		_, err := content.WriteTo(os.Stdout)
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot make the folder for %s: %w", path, err)
	}
	return atomicfile.Create(path, content, 0o777)
}
