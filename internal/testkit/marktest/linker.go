package marktest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/write/layout"
)

// A Linker makes stripped builds of a program whose main package is one file, in
// any layout. It runs the compiler and the linker itself, at under half the cost
// of go build, for tests that need hundreds of copies.
type Linker struct {
	plan         *layout.Plan
	src          []byte
	env          []string
	tools, paths string // the folder of the tools, and their list of packages
}

// NewLinker compiles the dependencies of the program in dir, for linux/arch.
func NewLinker(t testing.TB, dir, arch string) *Linker {
	t.Helper()
	l := &Linker{env: []string{"GOOS=linux", "GOARCH=" + arch, "CGO_ENABLED=0"}, paths: filepath.Join(t.TempDir(), "importcfg")}
	l.tools = strings.TrimSpace(Go(t, dir, nil, "env", "GOTOOLDIR"))
	Write(t, l.paths, Go(t, dir, l.env, "list", "-deps", "-export", "-f={{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}"))
	var err error
	if l.plan, err = layout.New([]byte(Go(t, dir, l.env, "list", "-deps", "-json="+layout.ListFields)), runtime.Version()); err != nil {
		t.Fatal(err)
	}
	if l.src, err = os.ReadFile(l.plan.File); err != nil {
		t.Fatal(err)
	}
	return l
}

// To returns a function that links the program to path, in a seed's layout.
func (l *Linker) To(path string) func(seed []byte) (string, error) {
	return func(seed []byte) (string, error) {
		src, err := l.plan.Apply(l.src, seed)
		if err != nil {
			return "", err
		}
		source, object := path+".go", path+".a"
		defer os.Remove(source)
		defer os.Remove(object)
		if err := os.WriteFile(source, src, 0o666); err != nil {
			return "", err
		}
		if err := l.run("compile", "-p=main", "-trimpath="+source+"=>main.go", "-pack", "-o", object, source); err != nil {
			return "", err
		}
		return path, l.run("link", "-s", "-w", "-o", path, object)
	}
}

func (l *Linker) run(tool string, args ...string) error {
	cmd := exec.Command(filepath.Join(l.tools, tool), append([]string{"-importcfg", l.paths}, args...)...)
	cmd.Env = append(append(cmd.Environ(), l.env...), "GOGC=off")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", tool, err, out)
	}
	return nil
}
