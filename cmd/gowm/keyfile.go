package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// maxKeyFile is far more than any key file, with comments, in UTF-16.
const maxKeyFile = 64 << 10

var errKeyInArgs = errors.New("a key must not be on the command line; give -key a file, or put the key in GOWM_KEY")

// defineKeyFlag defines -key, which adds its file to paths unless it is there.
func defineKeyFlag(flags *flag.FlagSet, paths *[]string) {
	flags.Func("key", "use the key in `FILE`; the default is the content of $GOWM_KEY", func(path string) error {
		if !slices.Contains(*paths, path) {
			*paths = append(*paths, path)
		}
		return nil
	})
}

// readKeys returns the key in each file or, if there is no file, any in GOWM_KEY.
func readKeys(paths []string) (keys []*mark.Key, err error) {
	if slices.ContainsFunc(paths, text.HoldsKey) {
		return nil, errKeyInArgs
	}
	if env := os.Getenv("GOWM_KEY"); len(paths) == 0 && env != "" {
		key, err := mark.ParseKey([]byte(env))
		if err != nil {
			return nil, fmt.Errorf("GOWM_KEY must hold the content of a key file: %w", err)
		}
		return []*mark.Key{key}, nil
	}
	for _, path := range paths {
		key, err := readKey(path)
		if err != nil {
			return nil, err
		}
		keys = append(keys, key)
	}
	return keys, nil
}

func readKey(path string) (*mark.Key, error) {
	var data []byte
	f, err := os.Open(path)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(f, maxKeyFile))
		f.Close()
	}
	if pe, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read the key file %q: %w; check its path", path, pe.Err)
	}
	key, err := mark.ParseKey(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return key, nil
}
