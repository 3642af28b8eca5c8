//go:build unix

package tree

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/mod/module"
	modzip "golang.org/x/mod/zip"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/deliver"
)

const gomod = "module example.com/m\n"

// newModule writes a module. A content that starts with "->" makes a link.
func newModule(t *testing.T, files map[string]string) string {
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	dir := filepath.Join(t.TempDir(), "m")
	marktest.Write(t, filepath.Join(dir, "go.mod"), gomod)
	for name, content := range files {
		path := filepath.Join(dir, name)
		if target, ok := strings.CutPrefix(content, "->"); ok {
			check(t, os.MkdirAll(filepath.Dir(path), 0o777))
			check(t, os.Symlink(target, path))
		} else {
			marktest.Write(t, path, content)
		}
	}
	return dir
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, dir string) *Module {
	t.Helper()
	m, err := Read(t.Context(), dir, Private{Key: marktest.Key(0), Outputs: filepath.Join(dir, "dist")})
	check(t, err)
	return m
}

func wantEntries(t *testing.T, m *Module, want string) {
	t.Helper()
	var names []string
	for _, e := range m.entries[1:] {
		names = append(names, e.name)
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("the module has\n%s, want\n%s", got, want)
	}
}

func TestWhatIsPrivateIsLeftOut(t *testing.T) {
	zipOfModule, err := read(t, newModule(t, nil)).Zip("v1.0.0", nil)
	check(t, err)
	dir := newModule(t, map[string]string{
		"a.go":                 "package m",
		"alias.go":             "->a.go",
		"testdata/same/go.mod": gomod,
		"tools/go.mod":         "module example.com/m/tools\n",

		".hg/store":             "",
		"secrets/old.key":       string(marktest.Key(1).File()),
		"ledger.bak":            fmt.Sprintf(`{"version":2,"text":"acme","key":"%032x","sha256":"%064x"}`, 1, 2),
		"named":                 "->../named",
		"../named":              "",
		"list.txt":              "acme\n",
		"dist/acme/LICENCE":     "for acme",
		"old/globex/go.mod":     gomod,
		"old/globex/a.go":       "package m",
		"latest":                "->old/globex",
		"initech.zip":           string(zipOfModule.(zipped)),
		".gowm-tmp-ABCD/part.c": "",
	})
	check(t, syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o666))
	check(t, os.Mkdir(filepath.Join(dir, "empty"), 0o777))
	named, err := os.Stat(filepath.Join(dir, "named"))
	check(t, err)
	m, err := Read(t.Context(), dir, Private{
		Key: marktest.Key(0), Files: []PrivateFile{{named, "the ledger"}}, Outputs: filepath.Join(dir, "dist"),
		IsList: func(content []byte) bool { return string(content) == "acme\n" },
	})
	check(t, err)
	wantEntries(t, m, "a.go alias.go empty go.mod testdata testdata/same testdata/same/go.mod tools tools/go.mod")
	if len(m.LeftOut) != 10 {
		t.Errorf("the vendor is told of %v", m.LeftOut)
	}
}

func TestAListIsKnownByItsCustomers(t *testing.T) {
	dir := newModule(t, map[string]string{
		"plain.txt":  "acme\nglobex\nnot yet recorded\n",
		"one":        "acme\n",
		"export.CSV": "\ufeffseats;name\r\n3;acme\r\n4;\"Initech; Inc.\"\r\n",

		"README":          "Thanks to\nacme\nand\nglobex\nfor their help.\n",
		"data.csv":        "1,x\n2,y\n",
		"names.go":        "package m\nvar names = []string{\n\"acme\",\n\"globex\"}\n",
		"testdata/in.txt": "acme\nglobex\n",
	})
	customers := map[string]bool{"acme": true, "globex": true, "Initech; Inc.": true, "1": true, "2": true}
	m, err := Read(t.Context(), dir, Private{Key: marktest.Key(0), Customers: customers, Outputs: filepath.Join(dir, "dist")})
	check(t, err)
	wantEntries(t, m, "README data.csv go.mod names.go testdata testdata/in.txt")
}

func TestWhatGitIgnoresIsLeftOut(t *testing.T) {
	files := map[string]string{
		".gitignore": "*.log\n/build/\n", "a.log": "", "tracked.log": "", "build/x": "", "new.go": "", "out.log": "->/etc",
		"sub/.gitignore": ".env\n", "sub/.env": "",
	}
	t.Run("no repository", func(t *testing.T) {
		wantEntries(t, read(t, newModule(t, files)), ".gitignore go.mod new.go sub sub/.gitignore")
	})
	t.Run("a repository, and another in it", func(t *testing.T) {
		dir := newModule(t, files)
		marktest.Run(t, dir, nil, "sh", "-c", "git init -q && git add -f tracked.log && git init -q sub")
		t.Setenv("GIT_DIR", t.TempDir())
		wantEntries(t, read(t, dir), ".gitignore go.mod new.go sub sub/.gitignore tracked.log")
	})
	t.Run("a repository above", func(t *testing.T) {
		dir := newModule(t, map[string]string{"../.gitignore": "*.log\n", "a.log": "", "a.go": ""})
		marktest.Run(t, filepath.Dir(dir), nil, "git", "init", "-q")
		wantEntries(t, read(t, dir), "a.go go.mod")
	})
	t.Run("a repository that ignores the whole module", func(t *testing.T) {
		dir := newModule(t, map[string]string{"../.gitignore": "/m/\n", ".gitignore": "*.log\n", "a.log": "", "a.go": ""})
		marktest.Run(t, filepath.Dir(dir), nil, "git", "init", "-q")
		wantEntries(t, read(t, dir), ".gitignore a.go go.mod")
	})
}

func TestModulesThatAreRefused(t *testing.T) {
	for _, c := range []struct {
		files map[string]string
		want  string
	}{
		{map[string]string{"l": "->../x", "../x": ""}, "the link l leads to ../x"},
		{map[string]string{"l": "->../missing"}, "the link l"},
		{map[string]string{"l": "->../m/go.mod"}, "the link l"},
		{map[string]string{"l": "->/dev/null"}, "the link l"},
		{map[string]string{"l": "->l"}, "the link l"},
		{map[string]string{"a/up": "->..", "l": "->a/up/../x", "../x": ""}, "the link l"},
		{map[string]string{".env": "GOWM_KEY=" + string(marktest.Key(0).File())}, ".env has the key in it"},
		{map[string]string{"dist/a.go": "package dist"}, "holds the source file dist/a.go"},
		{map[string]string{"go.mod": "go 1.22\n"}, "no module line"},
		{map[string]string{".gitignore": "go.mod\n"}, "git ignores it"},
	} {
		dir := newModule(t, c.files)
		_, err := Read(t.Context(), dir, Private{Key: marktest.Key(0), Outputs: filepath.Join(dir, "dist")})
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "GOWM-KEY") {
			t.Errorf("%v: got %v, want %q", slices.Collect(maps.Keys(c.files)), err, c.want)
		}
	}
}

// recording returns an output whose ledger has the given copies.
func recording(path string, copies ...Copy) Output {
	return Output{Path: path, IsZip: strings.HasSuffix(path, ".zip"), Recorded: func(sum [sha256.Size]byte) bool {
		return slices.ContainsFunc(copies, func(c Copy) bool { return c.Sum() == sum })
	}}
}

func TestFolderHasTheSameModesAndReplacesItself(t *testing.T) {
	dir := newModule(t, map[string]string{"run.sh": "#!", "locked/a.go": "old", "link": "->locked/a.go", "-odd\nname": ""})
	modes := map[string]fs.FileMode{"run.sh": 0o777, "go.mod": 0o640, "locked/a.go": 0o444, "locked": fs.ModeDir | 0o555, ".": fs.ModeDir | 0o750}
	for name, mode := range modes {
		check(t, os.Chmod(filepath.Join(dir, name), mode))
	}
	outputs := t.TempDir()
	t.Cleanup(func() { check(t, errors.Join(removeAll(dir), removeAll(outputs))) })

	m := read(t, dir)
	first := m.Folder(nil)
	out := recording(filepath.Join(outputs, "acme")+"/", first)
	check(t, out.Write(t.Context(), first))
	check(t, out.Write(t.Context(), m.Folder(map[string][]byte{"locked/a.go": []byte("new")})))
	for name, mode := range modes {
		info, err := os.Lstat(filepath.Join(out.Path, name))
		if err != nil || info.Mode() != mode {
			t.Errorf("%s: got %v, %v; want the mode %v", name, info, err, mode)
		}
	}
	if data, _ := os.ReadFile(filepath.Join(out.Path, "link")); string(data) != "new" {
		t.Errorf("the link leads to %q", data)
	}
	if left, _ := os.ReadDir(outputs); len(left) != 1 {
		t.Errorf("beside the copy there is %v", left)
	}
}

func TestOnlyARecordedCopyIsReplaced(t *testing.T) {
	dir := newModule(t, map[string]string{"a.go": "package m"})
	c := read(t, dir).Folder(nil)
	for _, change := range []string{"echo >>a.go", "touch notes", "ln -s a.go b.go", "rm go.mod", "mkfifo pipe", "mv ../out ../moved; ln -s moved ../out"} {
		out := recording(filepath.Join(t.TempDir(), "out"), c)
		check(t, out.Write(t.Context(), c))
		marktest.Run(t, out.Path, nil, "sh", "-c", change)
		if out.Check(nil) == nil || out.Write(t.Context(), c) == nil {
			t.Errorf("a copy was replaced after %q", change)
		}
	}

	free := filepath.Join(t.TempDir(), "free")
	notOurs := filepath.Join(t.TempDir(), "a.zip")
	marktest.Write(t, notOurs, "PK")
	for _, path := range []string{dir, filepath.Dir(dir), free, notOurs, filepath.Join(notOurs, "below")} {
		if recording(path, c).Check(deliver.Inputs{"module": dir, "ledger": filepath.Join(free, "ledger.jsonl")}) == nil {
			t.Errorf("%s was accepted as an output", path)
		}
	}
	check(t, recording(t.TempDir()).Write(t.Context(), c))
}

func TestAFailedWriteLeavesWhatWasThere(t *testing.T) {
	m := read(t, newModule(t, nil))
	old := m.Folder(nil)
	out := recording(filepath.Join(t.TempDir(), "out"), old)
	check(t, out.Write(t.Context(), old))

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	unwritable := append(folder(m.with(nil)), entry{name: "missing/a.go"})
	if out.Write(cancelled, old) == nil || out.Write(t.Context(), unwritable) == nil {
		t.Error("a write that cannot succeed did")
	}
	left, _ := os.ReadDir(filepath.Dir(out.Path))
	if now, err := listFolder(out.Path); err != nil || now.Sum() != old.Sum() || len(left) != 1 {
		t.Errorf("there is now %v: %v", left, err)
	}
}

func TestZip(t *testing.T) {
	m := read(t, newModule(t, map[string]string{"a.go": "old", "link": "->a.go", "tools/go.mod": "module tools\n"}))
	omitted, err := m.CheckZip("v1.2.3")
	if err != nil || len(omitted) != 2 {
		t.Errorf("omitted %v: %v", omitted, err)
	}
	for _, version := range []string{"", "1.2.3", "v1.2", "v2.0.0"} {
		if _, err := m.CheckZip(version); err == nil {
			t.Errorf("the version %q was accepted", version)
		}
	}
	c, err := m.Zip("v1.2.3", map[string][]byte{"a.go": []byte("new")})
	check(t, err)
	out := recording(filepath.Join(t.TempDir(), "a.zip"), c)
	check(t, out.Write(t.Context(), c))
	check(t, out.Write(t.Context(), c))
	unpacked := filepath.Join(t.TempDir(), "m")
	check(t, modzip.Unzip(unpacked, module.Version{Path: "example.com/m", Version: "v1.2.3"}, out.Path))
	if data, _ := os.ReadFile(filepath.Join(unpacked, "a.go")); string(data) != "new" {
		t.Errorf("a.go holds %q", data)
	}
}

func TestFilesThatNameACustomer(t *testing.T) {
	private := Private{Key: marktest.Key(0), Customers: map[string]bool{"bob@globex.com": true, "acme": true, "x": true, "2026": true}}
	readWith := func(dir string) (*Module, error) {
		private.Outputs = filepath.Join(dir, "out")
		return Read(t.Context(), dir, private)
	}
	innocent := map[string]string{"a.go": "package m // x, 2026, acmes, noacme, bob@globex.community"}
	if m, err := readWith(newModule(t, innocent)); err != nil || len(m.Warnings) > 0 {
		t.Errorf("a module that names nobody gives %v, %v", m, err)
	}

	for name, content := range map[string]string{"leak.html": "<b>bob@globex.com</b>", "dist/acme.tgz": "packed"} {
		dir := newModule(t, map[string]string{name: content})
		wantWarning := func() {
			t.Helper()
			m, err := readWith(dir)
			check(t, err)
			if len(m.Warnings) != 1 || !strings.Contains(m.Warnings[0], name) {
				t.Errorf("%s gives the warnings %q", name, m.Warnings)
			}
		}
		wantWarning()
		marktest.Run(t, dir, nil, "git", "init", "-q")
		if _, err := readWith(dir); err == nil || !strings.Contains(err.Error(), name+" names a customer") {
			t.Errorf("%s is not tracked, and gives %v", name, err)
		}
		marktest.Run(t, dir, nil, "git", "add", name)
		wantWarning()
	}
}
