package machine_test

import (
	"bytes"
	"cmp"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A target is one way to compile a subject.
type target struct {
	name     string
	platform string // GOOS/GOARCH
	flags    []string
	env      []string
	builder  []string // in place of "go"
	long     bool     // built only if GOWM_LONG is set
}

func needLong(t testing.TB) {
	if !marktest.Long() {
		t.Skip("set GOWM_LONG=1 to run this")
	}
}

func needHost(t testing.TB, platform string) {
	if runtime.GOOS+"/"+runtime.GOARCH != platform {
		t.Skip("this needs a C compiler for", platform)
	}
}

// needTool returns the path of a program, or skips the test.
func needTool(t testing.TB, name string) string {
	path, err := exec.LookPath(name)
	if err != nil {
		t.Skip(err)
	}
	return path
}

func (tg target) build(t testing.TB, source string) []byte {
	t.Helper()
	if tg.long {
		needLong(t)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module subject\n\ngo 1.26\n", "main.go": source} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	args := append([]string{}, tg.builder...)
	if len(args) == 0 {
		args = []string{"go"}
	}
	args = append(append(args, "build", "-trimpath", "-o", "out"), tg.flags...)
	goos, goarch, _ := strings.Cut(cmp.Or(tg.platform, "linux/amd64"), "/")
	cmd := exec.Command(needTool(t, args[0]), args[1:]...)
	cmd.Dir = dir
	cmd.Env = append(append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0", "GOWORK=off"), tg.env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", args, err, out)
	}
	binary, err := os.ReadFile(filepath.Join(dir, "out"))
	if err != nil {
		t.Fatal(err)
	}
	return binary
}

func openAll(t testing.TB, binary []byte) []*machine.Program {
	t.Helper()
	if !exe.Sniff(binary[:min(512, len(binary))]) {
		t.Fatal("Sniff does not know the file")
	}
	programs, err := machine.Open(bytes.NewReader(binary), int64(len(binary)))
	if err != nil {
		t.Fatal(err)
	}
	return programs
}

func open(t testing.TB, binary []byte) *machine.Program {
	t.Helper()
	return openAll(t, binary)[0]
}

type graphsFunc func(context.Context, func(*cfg.Graph, bool)) error

// readMarks returns the address of the first branch of every exact mark, by
// its value in decimal.
func readMarks(graphs graphsFunc) (map[string]uint64, error) {
	var mu sync.Mutex
	marks := map[string]uint64{}
	err := graphs(context.Background(), func(g *cfg.Graph, _ bool) {
		for _, chain := range cfg.Locate(g) {
			var jumps []codec.Jump
			for _, b := range chain.Branches {
				jumps = append(jumps, codec.Jump{From: b.From, To: b.To})
			}
			if readings := codec.ReadJumps(jumps); len(readings) > 0 && len(readings[0].Edits) == 0 {
				mu.Lock()
				marks[readings[0].Value.String()] = chain.Branches[0].Pos
				mu.Unlock()
			}
		}
	})
	return marks, err
}

// wantMarks checks that the subject's marks are read, and returns where.
func wantMarks(t testing.TB, graphs graphsFunc, s *subject) map[string]uint64 {
	t.Helper()
	marks, err := readMarks(graphs)
	if err != nil {
		t.Error(err)
	}
	for _, h := range s.hosts {
		if _, ok := marks[h.value.String()]; !ok {
			t.Errorf("the mark in %s was not read", h.name)
		}
	}
	return marks
}
