package gocmd

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/wasm"
)

// An Output is where go build would put its binaries. They are built elsewhere
// first, so that one which lacks its mark is never seen there.
type Output struct {
	from string // the go command's folder
	dir  string // "" if they are not kept
	name string // "" if the go command names them
}

// NewOutput takes the value of -o, for a build of so many packages in from.
func NewOutput(from, o string, packages int) (Output, error) {
	path := Absolute(from, o)
	info, err := os.Stat(path)
	switch {
	case o == "" && packages > 1, o == os.DevNull:
		return Output{}, nil
	case err == nil && info.IsDir(), strings.HasSuffix(filepath.ToSlash(o), "/"):
		return Output{from, path, ""}, nil
	case packages > 1:
		return Output{}, fmt.Errorf("cannot write several packages to the one file %s; give -o a folder, such as %[1]s/", o)
	}
	return Output{from, filepath.Dir(path), filepath.Base(path)}, mayReplace(path)
}

// Flag returns the value of -o for a build into temp. A library's name ends up
// inside it, so the file's name is kept.
func (o Output) Flag(temp string) string { return temp + string(filepath.Separator) + o.name }

// Install moves what was built in each folder, a C header included, into place.
// It tells path where each folder's binary went.
func (o Output) Install(built []string, path func(i int, path string)) error {
	if o.dir == "" {
		return nil
	}
	moves := map[string]string{}
	for i, dir := range built {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		for _, e := range entries {
			to := filepath.Join(o.dir, e.Name())
			if moves[to] != "" {
				return fmt.Errorf("two programs would both be written to %s; build them one at a time with -o", to)
			}
			if moves[to] = filepath.Join(dir, e.Name()); filepath.Ext(to) == ".h" && len(entries) > 1 {
				continue
			}
			if err := mayReplace(to); err != nil {
				return err
			}
			path(i, ShortPath(o.from, to))
		}
	}
	if err := os.MkdirAll(o.dir, 0o777); err != nil {
		return err
	}
	for to, from := range moves {
		if err := move(from, to); err != nil {
			return err
		}
	}
	return nil
}

// mayReplace refuses, as go build does, to put a binary in the place of source.
func mayReplace(path string) error {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return fmt.Errorf("the output %s is a folder; name another with -o", path)
	}
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	head, err := io.ReadAll(io.LimitReader(f, 4096))
	if err == nil && !machine.Sniff(head) && !wasm.Sniff(head) && !bytes.HasPrefix(head, []byte("!<arch>\n")) && bytes.IndexByte(head[:min(len(head), 4)], 0) < 0 {
		err = errors.New("the output " + path + " exists and is not a binary; remove it, or name another with -o")
	}
	return err
}

func move(from, to string) error {
	if info, err := os.Stat(to); (err != nil || info.Mode().IsRegular()) && os.Rename(from, to) == nil {
		return nil
	}
	f, err := os.Open(from)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	return atomicfile.Create(to, f, info.Mode().Perm())
}
