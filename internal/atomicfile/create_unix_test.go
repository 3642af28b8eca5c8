//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLinksToOpenFilesAreNeverReplaced(t *testing.T) {
	dir := t.TempDir()
	file, err1 := os.Create(filepath.Join(dir, "file"))
	r, pipe, err2 := os.Pipe()
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	defer r.Close()
	for name, c := range map[string]struct {
		target  string
		refused bool
	}{
		"device":    {os.DevNull, false},
		"pipe":      {fmt.Sprint("/dev/fd/", pipe.Fd()), false},
		"open file": {fmt.Sprint("/dev/fd/", file.Fd()), true},
		"closed":    {"/dev/fd/999", true},
	} {
		link := filepath.Join(dir, name)
		if err := errors.Join(os.Symlink(c.target, link+" too"), os.Symlink(name+" too", link)); err != nil {
			t.Fatal(err)
		}
		if err := Create(link, strings.NewReader("copy"), 0o666); (err != nil) != c.refused {
			t.Errorf("%s: got %v", name, err)
		}
		if _, err := os.Readlink(link); err != nil {
			t.Errorf("%s: the link was replaced", name)
		}
	}
	pipe.Close()
	if piped, _ := io.ReadAll(r); string(piped) != "copy" || !holds(file.Name(), []byte{}) {
		t.Errorf("the pipe got %q, or the file was written", piped)
	}
}
