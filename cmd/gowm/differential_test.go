//go:build unix

package main

import (
	"cmp"
	"debug/buildinfo"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/diff"
	"golang.org/x/tools/txtar"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// The shell functions that a row calls. "copies FOLDER FLAGS" makes two copies in
// one run, which takes gowm two links; only gowm is given the flags.
const (
	underGo = `build() { go build "$@"; }
		copies() { go build -o "$1/a" && cp "$1/a" "$1/a-longer-name"; }
		`
	underGowm = `build() { gowm build -w 0x5eed1e55 "$@"; }
		copies() { to=$1; shift; printf 'a\na-longer-name\n' | GOMAXPROCS=1 gowm build -each - -o "$to/{}" "$@"; }
		`
)

// cleanCheckout makes the current folder a clean git checkout of v1.2.3. With the dates
// fixed, it is the same commit every time. A row can then call "submodule", to make
// that a submodule of the folder above, or "worktree", to go to a worktree inside it.
const cleanCheckout = `export GIT_AUTHOR_DATE=2020-01-01T00:00Z GIT_COMMITTER_DATE=2020-01-01T00:00Z GIT_CONFIG_GLOBAL=/dev/null
	commit() { git add . && git -c user.name=t -c user.email=t@example.com commit -qm m && git tag "$1"; }
	submodule() { (cd .. && git init -q && git submodule -q add ./app && git submodule -q absorbgitdirs && commit v1.9.0); }
	worktree() { git worktree add -q inner && ln -s ../dep dep && echo /dep >> .git/info/exclude && cd inner; }
	git init -q && commit v1.2.3 || exit
	`

// TestDifferential runs each line of the table under go build and under gowm
// build, in the same folder, and wants the same outcome from both. Every program
// that gowm writes must hold its mark besides.
func TestDifferential(t *testing.T) {
	t.Parallel()
	tree, err := txtar.ParseFile("testdata/differential.txtar")
	if err != nil {
		t.Fatal(err)
	}
	rows := 0
	for line := range strings.Lines(string(tree.Comment)) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		head, script, _ := strings.Cut(line, "|")
		name, want := strings.Fields(head)[0], strings.Fields(head)[1]
		// Rows take turns at the two ways to mark: compiled in, and stamped.
		key := []string{"", string(marktest.Key(0).File())}[rows%2]
		rows++
		if strings.Contains(head, "keyed") {
			key = string(marktest.Key(0).File())
		}
		t.Run(name, func(t *testing.T) {
			if !marktest.Long() && !strings.Contains(head, "quick") {
				t.Skip(`"make differential" runs this`)
			}
			if strings.Contains(head, "cgo") && (runtime.GOOS != "linux" || !strings.HasPrefix(marktest.Go(t, "", nil, "env", "CGO_ENABLED"), "1")) {
				t.Skip("it needs cgo, on Linux")
			}
			t.Parallel()
			dir := filepath.Join(t.TempDir(), "tree")
			plain, _, log := outcome(t, tree, dir, underGo+script, "")
			if !strings.HasPrefix(plain, want+"\n") {
				t.Fatalf("the row expects go build to end with %q:\n%s%s", want, plain, log)
			}
			if _, version, ok := strings.Cut(head, " v1."); ok && !strings.Contains(plain, "\tv1."+strings.TrimSpace(version)+"\t") {
				t.Fatalf("the row expects another version:\n%s", plain)
			}
			marked, programs, log := outcome(t, tree, dir, underGowm+script, key)
			if d := diff.Diff("go", []byte(plain), "gowm", []byte(marked)); d != nil {
				t.Fatalf("%s\n%s\n%s", script, d, log)
			}
			for _, path := range programs {
				if r, err := extract.Scan(t.Context(), []string{path}, extract.Options{Key: marktest.Key(0)}); err != nil || len(r.Marks) == 0 {
					t.Errorf("%s has no mark (%v)\n%s", path, err, log)
				}
			}
		})
	}
	if rows < 60 {
		t.Errorf("the table has only %d rows", rows)
	}
}

// outcome runs a row in a fresh tree. It describes how that ended and each file
// that is new or changed, other than a ledger, and returns the paths of the
// programs among those.
func outcome(t *testing.T, tree *txtar.Archive, dir, script, key string) (description string, programs []string, log []byte) {
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	before := map[string]string{}
	for _, f := range tree.Files {
		path := filepath.Join(dir, f.Name)
		before[path] = string(f.Data)
		marktest.Write(t, path, before[path])
		for ; path != dir; path = filepath.Dir(path) {
			before[filepath.Dir(path)] = "" // as a folder reads
		}
	}
	cmd := exec.Command("sh", "-c", cleanCheckout+script)
	cmd.Dir = filepath.Join(dir, "app")
	cmd.Env = append(cmd.Environ(), "GOWM_KEY="+key, "GOFLAGS=-buildvcs=auto", "GOPROXY=off", "GOTOOLCHAIN=local")
	log, err := cmd.CombinedOutput()
	var b strings.Builder
	fmt.Fprintln(&b, map[bool]string{true: "ok", false: "fails"}[err == nil])
	err = filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.Name() == ".git" && d.IsDir() {
			return cmp.Or(err, fs.SkipDir)
		}
		data, _ := os.ReadFile(path)
		if old, ok := before[path]; ok && old == string(data) || d.Name() == "ledger" {
			return nil
		}
		info, err := d.Info()
		if err != nil {
			return err
		}
		fmt.Fprintln(&b, path, info.Mode(), "group", info.Sys().(*syscall.Stat_t).Gid)
		if built, err := buildinfo.ReadFile(path); err == nil && d.Type().IsRegular() {
			programs = append(programs, path)
			out, err := exec.Command(path).CombinedOutput()
			fmt.Fprintf(&b, "%s%s\n%s%v\n", built, describeBuildID(t, path), out, err)
		} else if utf8.Valid(data) {
			b.Write(data)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return b.String(), programs, log
}

// describeBuildID returns a program's Go build ID if the user chose it. One that
// the go command made depends on the mark, so what counts is whether it follows
// from the program's bytes: then writing it again changes nothing.
func describeBuildID(t *testing.T, path string) string {
	id := marktest.Go(t, "", nil, "tool", "buildid", path)
	if strings.Count(id, "/") != 3 {
		return "build ID " + id
	}
	again := filepath.Join(t.TempDir(), "again")
	marktest.Run(t, "", nil, "cp", path, again)
	marktest.Go(t, "", nil, "tool", "buildid", "-w", again)
	return fmt.Sprint("build ID is its own: ", exec.Command("cmp", path, again).Run() == nil)
}
