package embed_test

import (
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/embed"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// A ledger must not make every build of a large program analyse all its packages.
func TestLedgerLooksBeyondMainOnlyInSmallPrograms(t *testing.T) {
	for libraries, want := range map[int]bool{2: true, 20: false} {
		files, imports := map[string]string{}, ""
		for i := range libraries {
			files[fmt.Sprintf("p%d/p.go", i)] = "package p\n\nfunc init() { println() }\n"
			imports += fmt.Sprintf("import _ \"m/p%d\"\n", i)
		}
		files["main.go"] = "package main\n\n" + imports + "\nfunc main() {}\n"
		opts := embed.BuildOptions{Options: embed.Options{Dir: marktest.Module(t, files), Key: marktest.Key(0)}, Ledger: filepath.Join(t.TempDir(), "ledger")}
		value, _ := mark.ParseNumber("12")
		built, err := embed.Build(t.Context(), value, []string{"."}, opts)
		if err != nil {
			t.Fatal(err)
		}
		if got := slices.ContainsFunc(built[0].Hosts, func(h embed.Host) bool { return h.Package != "m" }); got != want {
			t.Errorf("with %d libraries, the hosts are %+v", libraries, built[0].Hosts)
		}
	}
}

func TestBuilderRefusesAMarkFileAtOnce(t *testing.T) {
	_, err := embed.NewBuilder(t.Context(), nil, embed.BuildOptions{Options: embed.Options{Dir: t.TempDir(), File: "watermark.go"}})
	if err == nil || !strings.Contains(err.Error(), "embed.Options.File") {
		t.Errorf("got %v", err)
	}
}

// newBuilder returns a Builder for the program in dir, which stamps its version.
func newBuilder(t *testing.T, dir string) *embed.Builder {
	t.Helper()
	b, err := embed.NewBuilder(t.Context(), nil, embed.BuildOptions{Options: embed.Options{Dir: dir, Flags: []string{"-buildvcs=auto"}}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { b.Close() })
	return b
}

func TestAnEditStopsABuilder(t *testing.T) {
	t.Parallel()
	dir := marktest.Module(t, map[string]string{
		"main.go": "package main\n\nfunc main() { println(word) }\n",
		"word.go": "package main\n\nconst word = \"released\"\n",
	})
	b := newBuilder(t, dir)
	value, _ := mark.ParseNumber("12")
	if _, err := b.Build(t.Context(), value, "first"); err != nil {
		t.Fatal(err)
	}
	marktest.Write(t, filepath.Join(dir, "word.go"), "package main\n\nconst word = \"draft\"\n")
	if _, err := b.Build(t.Context(), value, "second"); err == nil || !strings.Contains(err.Error(), "word.go changed") {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(filepath.Join(dir, "second")); err == nil {
		t.Error("a copy of the new source was written")
	}
}

// The version is that of the time when a Builder was made, and not of its first link.
func TestBuildersShareACleanCheckout(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("it needs git")
	}
	t.Parallel()
	dir := marktest.Module(t, map[string]string{"main.go": "package main\n\nfunc main() {}\n"})
	for _, command := range []string{"init", "add .", "-c user.name=t -c user.email=t@example.com commit -m m", "tag v1.2.3"} {
		marktest.Run(t, dir, []string{"GIT_CONFIG_GLOBAL=" + os.DevNull}, "git", strings.Fields(command)...)
	}
	value, _ := mark.ParseNumber("12")
	for i, b := range []*embed.Builder{newBuilder(t, dir), newBuilder(t, dir)} {
		path := filepath.Join(dir, fmt.Sprint("copy", i))
		if _, err := b.Build(t.Context(), value, path); err != nil {
			t.Fatal(err)
		}
		info, err := buildinfo.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if info.Main.Version != "v1.2.3" {
			t.Errorf("copy %d has the version %s", i, info.Main.Version)
		}
	}
}
