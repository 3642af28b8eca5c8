package deliver

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/atomicfile"
)

// Inputs are the files that a copy must never replace: the path of each, by what
// it is, such as "ledger". A path may be "", or name a file that is yet to be made.
type Inputs map[string]string

// Check refuses to put a copy in the place of an input, of a folder, or, as go
// build does, of a file that holds anything but compiled code. It changes nothing.
func Check(path string, inputs Inputs) error {
	for what, input := range inputs {
		if input != "" && sameFile(path, input) {
			return fmt.Errorf("the output %s is the %s, which is never overwritten; name another", path, what)
		}
	}
	if err := atomicfile.CheckLink(path); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return fmt.Errorf("the output %s is a folder; name a file", path)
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
		err = fmt.Errorf("the output %s exists and is not a binary; remove it, or name another", path)
	}
	return err
}

// sameFile reports whether two paths name one file, or will once it is made.
func sameFile(a, b string) bool {
	infoB, err := os.Stat(b)
	if err != nil {
		// Some file systems ignore letter case, and there is no file yet to ask.
		a, _ = filepath.Abs(a)
		b, _ = filepath.Abs(b)
		return strings.EqualFold(a, b)
	}
	infoA, _ := os.Stat(a)
	return os.SameFile(infoA, infoB)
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
