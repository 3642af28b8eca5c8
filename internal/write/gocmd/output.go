package gocmd

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// An Output is where go build would put its programs. They are linked elsewhere
// first, so that one which lacks its mark is never seen there.
type Output struct {
	dir  string // "" if they are not kept
	name string // "" if the go command names them

	// LinkName is the name to link a program under, or "" for the go command's choice.
	LinkName string
}

// Output returns the meaning of a value of -o.
func (b *Build) Output(o string) (Output, error) {
	path := Absolute(b.Dir, o)
	switch {
	case o == "" && len(b.Named) > 1, o == os.DevNull, runtime.GOOS == "windows" && strings.EqualFold(o, os.DevNull):
		return Output{}, nil
	case o == "" || IsFolder(b.Dir, o):
		return Output{dir: path}, nil
	case len(b.Mains) > 1:
		return Output{}, fmt.Errorf("cannot write several programs to the one file %s; give -o a folder, such as %[1]s/", o)
	}
	// Copies with different names can share a link, unless they are libraries for
	// C: such a library may hold its own name, and gives it to its header.
	out := Output{filepath.Dir(path), filepath.Base(path), "program"}
	if b.ForC() {
		out.LinkName = out.name
	}
	return out, nil
}

// IsFolder reports whether go build, run in dir, takes a value of -o for a folder.
func IsFolder(dir, o string) bool {
	info, err := os.Stat(Absolute(dir, o))
	return o != "" && (err == nil && info.IsDir() || os.IsPathSeparator(o[len(o)-1]))
}

// Kept reports whether programs are written anywhere.
func (o Output) Kept() bool { return o.dir != "" }

// Path returns where a linked program goes. Its header goes beside it.
func (o Output) Path(l Linked) string {
	return filepath.Join(o.dir, cmp.Or(o.name, filepath.Base(l.Program)))
}

// Mode returns the permissions that go build gives the program, before the umask.
func (b *Build) Mode() fs.FileMode {
	if b.ForC() || b.Flags.Value("buildmode") == "plugin" {
		return 0o666
	}
	return 0o777
}
