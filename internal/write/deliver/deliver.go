// Package deliver puts a finished copy in place. Every copy, built or stamped,
// takes the same steps in the same order:
//
//  1. [Check] its path. A command checks all of its paths before it goes on, so
//     one that is refused has created nothing.
//  2. Make its folder.
//  3. Hash it, once.
//  4. Record it with [ledger.Writer.Add], if there is a ledger.
//  5. Write it.
//
// So a failure or a kill can leave a line without a copy, but never a copy
// without a line. [File] takes steps 2 to 5, and [Copy.WriteTo] steps 3 to 5.
package deliver

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/mark"
)

// Inputs are the files that a copy must never replace: the path of each, by what
// it is, such as "ledger". A path may be "", or name a file that is yet to be made.
type Inputs map[string]string

// Check refuses an output that is one of the inputs, or a folder that has one in it.
func (in Inputs) Check(path string) error {
	for what, input := range in {
		switch {
		case input == "":
		case sameFile(path, input):
			return fmt.Errorf("the output %s is the %s, which is never overwritten; name another", path, what)
		case holds(path, input):
			return fmt.Errorf("the output %s is a folder with the %s in it, which is never overwritten; name another", path, what)
		}
	}
	return nil
}

// holds reports whether a file is somewhere below folder, or will be once it is made.
func holds(folder, file string) bool {
	file, _ = filepath.Abs(file)
	if resolved, err := filepath.EvalSymlinks(file); err == nil {
		file = resolved
	}
	for file != filepath.Dir(file) {
		file = filepath.Dir(file)
		if sameFile(folder, file) {
			return true
		}
	}
	return false
}

// Check refuses to put a copy in the place of an input, of a folder, or, as go
// build does, of a file that holds anything but compiled code. It changes nothing.
func Check(path string, inputs Inputs) error {
	if err := inputs.Check(path); err != nil {
		return err
	}
	if err := atomicfile.CheckLink(path); err != nil {
		return err
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil // there is nothing to replace; any other fault shows when the copy is written
	case info.IsDir():
		return fmt.Errorf("the output %s is a folder; name a file", path)
	case !info.Mode().IsRegular(), info.Size() == 0:
		return nil // a device, a pipe or an empty file has nothing to lose
	}
	compiled, err := isCompiled(path)
	if err != nil {
		return err
	}
	if !compiled {
		return fmt.Errorf("the output %s exists and is not a binary; remove it, or name another", path)
	}
	return nil
}

// sameFile reports whether an output is an input, or will be once the input is made.
func sameFile(output, input string) bool {
	inputInfo, err := os.Stat(input)
	if err != nil {
		// Some file systems ignore letter case, and there is no file yet to ask.
		output, _ = filepath.Abs(output)
		input, _ = filepath.Abs(input)
		return strings.EqualFold(output, input)
	}
	outputInfo, err := os.Stat(output)
	return err == nil && os.SameFile(outputInfo, inputInfo)
}

// isCompiled reports whether the file at path begins as a program or an archive of objects does.
func isCompiled(path string) (bool, error) {
	f, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer f.Close()
	const longestStart = 8
	head, err := io.ReadAll(io.LimitReader(f, longestStart))
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(objectStarts, func(start string) bool { return strings.HasPrefix(string(head), start) }), nil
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

// A Copy is a program that must have its line in a ledger before it is written.
type Copy struct {
	Content io.WriterTo // gives the same bytes at each call
	Ledger  *ledger.Writer
	Key     *mark.Key
	Entry   ledger.Entry // all but its SHA256
}

// WriteTo hashes the copy, records it, and only then writes it to w.
func (c Copy) WriteTo(w io.Writer) (int64, error) {
	hash := sha256.New()
	if _, err := c.Content.WriteTo(hash); err != nil {
		return 0, err
	}
	sum := hash.Sum(nil)
	c.Entry.SHA256 = hex.EncodeToString(sum)
	if err := c.Ledger.Add(c.Key, c.Entry); err != nil {
		return 0, err
	}
	// If w is the file of a call of File, save it from hashing the same bytes.
	if out, ok := w.(*hashingWriter); ok {
		out.hash = nil
		out.sum = sum
	}
	return c.Content.WriteTo(w)
}

// Func is content that a function writes. It does not count the bytes.
type Func func(io.Writer) error

func (f Func) WriteTo(w io.Writer) (int64, error) { return 0, f(w) }

// MakeFolder makes the folder of the copy at path.
func MakeFolder(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot make the folder for %s: %w", path, err)
	}
	return nil
}

// File writes content to path and, if wantSum is set, returns its SHA-256. The
// file is made in its own folder, not moved there, so it takes that folder's group
// and ACL.
func File(path string, content io.WriterTo, perm fs.FileMode, wantSum bool) (sum string, err error) {
	if err := MakeFolder(path); err != nil {
		return "", err
	}
	out := new(hashingWriter)
	if wantSum {
		out.hash = sha256.New()
	}
	write := func(temp io.Writer) error {
		out.file = temp
		if _, err := content.WriteTo(out); err != nil {
			return err
		}
		// Check once more before the rename. Writing the content may have started a
		// ledger, and a link may have led that to this very path.
		return Check(path, nil)
	}
	if err := atomicfile.Create(path, Func(write), perm); err != nil {
		return "", err
	}
	if out.hash != nil {
		out.sum = out.hash.Sum(nil)
	}
	return hex.EncodeToString(out.sum), nil
}

// A hashingWriter hashes a file as it is written, unless it has been told the sum.
type hashingWriter struct {
	file io.Writer
	hash hash.Hash // nil if the sum is known, or not wanted
	sum  []byte
}

func (w *hashingWriter) Write(p []byte) (int, error) {
	if w.hash != nil {
		w.hash.Write(p)
	}
	return w.file.Write(p)
}
