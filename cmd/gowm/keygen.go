package main

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/mark"
)

var keygenCommand = command{
	name: "keygen", usage: "FILE", summary: "make a key for keyed marks",
	details: `Keygen writes a new key to FILE, which only you can read. It never overwrites.
Keep the key secret and keep a copy: nothing reads a keyed mark without it.`,
	example: "gowm keygen vendor.key",
	define:  func(*flag.FlagSet) func(arguments) error { return runKeygen },
}

func runKeygen(args arguments) error {
	if len(args.paths) != 1 || args.paths[0] == "-" {
		return errors.New("keygen needs one file name, as in 'gowm keygen vendor.key'")
	}
	path := args.paths[0]
	f, err := atomicfile.CreatePrivate(path)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and a key is never overwritten; choose another name", path)
	}
	if err != nil {
		return fmt.Errorf("cannot make the key file: %w", err)
	}
	key := mark.NewKey()
	if err := writeAndClose(f, key.File()); err != nil {
		os.Remove(path)
		return fmt.Errorf("cannot write the key file: %w", err)
	}
	return printLines([]string{fmt.Sprintf("wrote %s, fingerprint %s", path, key.Fingerprint())})
}

// writeAndClose writes data to f and waits for the disk. It closes f in any case.
func writeAndClose(f *os.File, data []byte) error {
	defer f.Close()
	if _, err := f.Write(data); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	return f.Close()
}
