package main

import (
	"errors"
	"flag"
)

var fingerprintCommand = command{
	name: "fingerprint", usage: "[FILE ...]", summary: "print the fingerprint of a key",
	details: `Fingerprint prints the fingerprint of each key file, or of the key in $GOWM_KEY.
Findings and reports name a key by its fingerprint, which is safe to publish.`,
	example: "gowm fingerprint vendor.key",
	define:  func(*flag.FlagSet) func(arguments) error { return runFingerprint },
}

func runFingerprint(args arguments) error {
	keys, err := readKeys(args.paths)
	if err != nil {
		return err
	}
	if len(keys) == 0 {
		return errors.New("fingerprint needs a key file, as in 'gowm fingerprint vendor.key', or a key in GOWM_KEY")
	}
	var lines []string
	for i, key := range keys {
		lines = append(lines, key.Fingerprint())
		if len(keys) > 1 {
			lines[i] += "  " + args.paths[i]
		}
	}
	return printLines(lines)
}
