package gocmd

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// watchedModule writes a program with a source file of each kind, and lists it. The
// files are an hour old, so that a later write shows however coarse the clock is.
func watchedModule(t *testing.T) (*Go, *Listing) {
	dir := marktest.Module(t, map[string]string{
		"go.mod":           "module m\n\ngo 1.26\n\nrequire dep v0.0.0\n\nreplace dep => ./dep\n",
		"main.go":          "package main\n\nimport (\n\"embed\"\n_ \"dep\"\n_ \"m/lib\"\n)\n\n//go:embed static\nvar static embed.FS\n\nfunc main() {}\n",
		"main_test.go":     "package main\n",
		"ignored.go":       "//go:build ignore\n\npackage main\n",
		"README":           "text\n",
		"static/css/a.css": "a {}\n",
		"lib/lib.go":       "package lib\n\nconst N = 1\n",
		"lib/lib.s":        "// assembly\n",
		"unused/unused.go": "package unused\n",
		"dep/go.mod":       "module dep\n",
		"dep/dep.go":       "package dep\n",
	})
	err := filepath.WalkDir(dir, func(path string, _ os.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return os.Chtimes(path, time.Time{}, time.Now().Add(-time.Hour))
	})
	if err != nil {
		t.Fatal(err)
	}
	g, err := New(t.Context(), dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	l, err := g.List(t.Context(), []string{"."})
	if err != nil {
		t.Fatal(err)
	}
	return g, l
}

// wantChange fails the test unless err reports a change to the file with this name.
func wantChange(t *testing.T, err error, name string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), filepath.FromSlash(name)+" changed during the run") {
		t.Errorf("after a change to %s, got %v", name, err)
	}
}

func TestSourceWatchSeesChanges(t *testing.T) {
	for name, content := range map[string]string{
		"lib/lib.go":       "package lib\n\nconst N = 2\n",
		"lib/lib.s":        "// other\n",
		"lib/new.go":       "package lib\n",
		"ignored.go":       "package main\n",
		"static/css/a.css": "b {}\n",
		"static/css/b.css": "b {}\n",
		"static/new.txt":   "text\n",
		"go.mod":           "module m\n",
		"dep/go.mod":       "module dep\n\ngo 1.22\n",
		"dep/dep.go":       "package dep\n\nconst N = 2\n",
		"default.pgo":      "profile",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g, l := watchedModule(t)
			w := watchSource(g, l, time.Now())
			marktest.Write(t, filepath.Join(g.Dir, name), content)
			wantChange(t, w.check(t.Context()), name)
			wantChange(t, w.check(t.Context()), name) // for the next copy too
		})
	}
}

func TestSourceWatchIgnoresOtherFiles(t *testing.T) {
	g, l := watchedModule(t)
	w := watchSource(g, l, time.Now())
	for _, name := range []string{"README", "main_test.go", "unused/unused.go", "app", "dist/acme/app", "ledger.jsonl", "lib/.lib.go.swp"} {
		marktest.Write(t, filepath.Join(g.Dir, name), "package other\n")
	}
	if err := w.check(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(filepath.Join(g.Dir, "lib/lib.s")); err != nil {
		t.Fatal(err)
	}
	wantChange(t, w.check(t.Context()), "lib/lib.s")
}

// cgoModule writes a program whose C code uses files outside its package, and lists it.
func cgoModule(t *testing.T, flags ...string) (*Go, *Listing) {
	dir := marktest.Module(t, map[string]string{
		"app/main.go": `package main

// #cgo CFLAGS: -I ${SRCDIR}/../include
// #cgo LDFLAGS: -L../lib -lnamed ${SRCDIR}/../lib/path.a
// #include <api.h>
// #include "../relative.h"
import "C"

func main() {}
`,
		"app/own.c":             "#include \"own.h\"\n",
		"app/own.h":             "",
		"app/libacme.h":         "// An earlier run wrote this.\n",
		"relative.h":            "",
		"include/api.h":         "# include \"inner/inner.h\"\n",
		"include/inner/inner.h": "#include \"../api.h\"\n",
		"include/unused.h":      "",
		"lib/libnamed.a":        "",
		"lib/path.a":            "",
	})
	g, err := New(t.Context(), dir, flags)
	if err != nil {
		t.Fatal(err)
	}
	l, err := g.ListLoosely(t.Context(), []string{"./app"})
	if err != nil {
		t.Fatal(err)
	}
	return g, l
}

func TestSourceWatchFollowsCCode(t *testing.T) {
	t.Setenv("CGO_ENABLED", "1") // nothing is compiled
	g, l := cgoModule(t)
	for _, name := range []string{"relative.h", "include/api.h", "include/inner/inner.h", "lib/libnamed.a", "lib/path.a"} {
		w := watchSource(g, l, time.Now())
		marktest.Write(t, filepath.Join(g.Dir, "include/unused.h"), "// "+name)
		if err := w.check(t.Context()); err != nil {
			t.Fatal(err)
		}
		path := filepath.Join(g.Dir, name)
		src, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		marktest.Write(t, path, string(src)+"\n")
		wantChange(t, w.check(t.Context()), name)
	}
}

// With -o 'lib{}.so', each copy puts a header among the source files.
func TestSourceWatchIgnoresTheHeadersOfALibraryForC(t *testing.T) {
	t.Setenv("CGO_ENABLED", "1")
	g, l := cgoModule(t, "-buildmode=c-shared")
	w := watchSource(g, l, time.Now())
	for _, name := range []string{"app/libacme.h", "app/libglobex.h"} {
		marktest.Write(t, filepath.Join(g.Dir, name), "// This run wrote it.\n")
	}
	if err := w.check(t.Context()); err != nil {
		t.Fatal(err)
	}
	marktest.Write(t, filepath.Join(g.Dir, "app/own.h"), "\n")
	wantChange(t, w.check(t.Context()), "app/own.h")
}

// cp -p and rsync can leave a file with the size and the time that it had.
func TestSourceWatchSeesAnEditThatKeepsTheTime(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there, a file's state is its size and time alone")
	}
	g, l := watchedModule(t)
	w := watchSource(g, l, time.Now())
	path := filepath.Join(g.Dir, "lib/lib.go")
	before := time.Unix(0, stat(path).modified)
	marktest.Write(t, path, "package lib\n\nconst N = 2\n")
	if err := os.Chtimes(path, time.Time{}, before); err != nil {
		t.Fatal(err)
	}
	wantChange(t, w.check(t.Context()), "lib/lib.go")
}

// A file that came while the listing was being compiled must not stay unwatched.
func TestSourceWatchDoubtsAListingThatWasOvertaken(t *testing.T) {
	listedAt := time.Now()
	g, l := watchedModule(t)
	marktest.Write(t, filepath.Join(g.Dir, "lib/new.go"), "package lib\n")
	wantChange(t, watchSource(g, l, listedAt).check(t.Context()), "lib/new.go")
}
