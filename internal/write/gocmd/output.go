package gocmd

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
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
	case o == "" || b.isFolder(o):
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
	return out, MayReplace(path)
}

func (g *Go) isFolder(o string) bool {
	info, err := os.Stat(Absolute(g.Dir, o))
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

// objectStarts are how the files begin that go build is willing to write over.
var objectStarts = []string{
	"\x7fELF",
	"MZ\x90\x00\x03\x00", "MZx\x00\x01\x00", // PE
	"\xfe\xed\xfa\xce", "\xfe\xed\xfa\xcf", "\xce\xfa\xed\xfe", "\xcf\xfa\xed\xfe", // Mach-O
	"\x00asm",
	"\x01\xdf", "\x01\xf7", // XCOFF
	"\x00\x00\x01\xeb", "\x00\x00\x8a\x97", "\x00\x00\x06\x47", // Plan 9
	"!<arch>\n", "<bigaf>\n",
}

// MayReplace refuses, as go build does, to put a program in the place of a
// folder, or of a file that holds anything but compiled code.
func MayReplace(path string) error {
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
	head, err := io.ReadAll(io.LimitReader(f, 8))
	if err == nil && !slices.ContainsFunc(objectStarts, func(s string) bool { return bytes.HasPrefix(head, []byte(s)) }) {
		err = fmt.Errorf("the output %s exists and is not a binary; remove it, or name another with -o", path)
	}
	return err
}
