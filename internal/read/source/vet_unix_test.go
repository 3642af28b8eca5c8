//go:build unix

package source

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/gowm/gowm/cfg"
)

// The go command here is a script that records its environment, so that a file
// which the vetting misses fails the test and harms nothing.
func TestGoSeesOnlySmallRegularFiles(t *testing.T) {
	link := func(target string) func(string) error {
		return func(path string) error { return os.Symlink(target, path) }
	}
	pipe := func(path string) error { return syscall.Mkfifo(path, 0o666) }
	huge := func(path string) error {
		return errors.Join(os.WriteFile(path, nil, 0o666), os.Truncate(path, maxListedFile+1))
	}
	for _, c := range []struct {
		path string
		make func(path string) error
		safe bool
	}{
		{"m/go.mod", link("../outside/file"), false},
		{"m/go.mod", pipe, false},
		{"m/go.sum", huge, false},
		{"m/vendor/modules.txt", pipe, false},
		{"m/p/a.go", link("../pipe"), false},
		{"m/imported/a.s", pipe, false},
		{"m/imported", link("../outside"), false},
		{"replacement/go.mod", pipe, false},
		{"m/p/a.go", link("../go.mod"), true},
		{"m/p/a.go", link("missing"), true},
		{"m/LICENSE", link("../outside/file"), true},
		{"m/video.mp4", huge, true},
	} {
		dir := t.TempDir()
		create := func(name string, make func(string) error) {
			path := filepath.Join(dir, name)
			if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.RemoveAll(path), make(path)); err != nil {
				t.Fatal(err)
			}
		}
		for name, content := range map[string]string{
			"m/go.mod": "module m\nreplace r => ../replacement\n", "m/p/p.go": "package p\n", "outside/file": "module m\n",
			"bin/go": "#!/bin/sh\necho \"ran with $GOWM_KEY\" >> \"$RECORD\"\nexit 1\n",
		} {
			create(name, func(path string) error { return os.WriteFile(path, []byte(content), 0o777) })
		}
		create("m/pipe", pipe)
		create(c.path, c.make)
		t.Setenv("PATH", filepath.Join(dir, "bin"))
		t.Setenv("RECORD", filepath.Join(dir, "record"))
		t.Setenv("GOWM_KEY", "secret")

		err := new(Checker).Graphs(t.Context(), filepath.Join(dir, "m/p"), func(string) Visitor { return func(string, *cfg.Graph, bool) {} })
		record, _ := os.ReadFile(filepath.Join(dir, "record"))
		if ran := len(record) > 0; ran != c.safe || errors.Is(err, errUnsafe) == c.safe {
			t.Errorf("%s: go ran: %v, want %v; the error is %v", c.path, ran, c.safe, err)
		}
		if strings.Contains(string(record), "secret") {
			t.Errorf("%s: go was given the key", c.path)
		}
	}
}
