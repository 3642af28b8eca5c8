package main

import (
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// gowm runs the command, which TestMain has put on the PATH.
func gowm(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	return marktest.Run(t, dir, env, "gowm", args...)
}

// marksIn runs gowm extract, which must find something.
func marksIn(t *testing.T, dir string, env []string, args ...string) []extract.Finding {
	t.Helper()
	var result extract.Result
	if err := json.NewDecoder(strings.NewReader(gowm(t, dir, env, append([]string{"extract", "-json"}, args...)...))).Decode(&result); err != nil {
		t.Fatal(err)
	}
	return result.Marks
}

func keyEnv() []string { return []string{"GOWM_KEY=" + string(marktest.Key(0).File())} }

// TestMatrix marks a program of several packages, builds it stripped in each
// way, and reads plain and keyed marks from each build, guarded and running.
func TestMatrix(t *testing.T) {
	for _, c := range []struct {
		env, flags, with string
		quick, foreign   bool
	}{
		{env: "GOOS=linux GOARCH=amd64", quick: true},
		{env: "GOOS=linux GOARCH=386", foreign: true},
		{env: "GOOS=linux GOARCH=arm", foreign: true},
		{env: "GOOS=linux GOARCH=arm64", foreign: true, quick: true},
		{env: "GOOS=linux GOARCH=loong64", foreign: true},
		{env: "GOOS=linux GOARCH=ppc64", foreign: true},
		{env: "GOOS=linux GOARCH=ppc64le", foreign: true},
		{env: "GOOS=linux GOARCH=riscv64", foreign: true},
		{env: "GOOS=linux GOARCH=s390x", foreign: true},
		{env: "GOOS=windows GOARCH=amd64", foreign: true, quick: true},
		{env: "GOOS=windows GOARCH=arm64", foreign: true},
		{env: "GOOS=darwin GOARCH=amd64", foreign: true},
		{env: "GOOS=darwin GOARCH=arm64", foreign: true},
		{env: "GOOS=js GOARCH=wasm", foreign: true, quick: true},
		{env: "GOOS=wasip1 GOARCH=wasm", foreign: true},
		{flags: "-gcflags=all=-N -l"},
		{flags: "-race"},
		{flags: "-trimpath"},
		{flags: "-buildmode=pie"},
		{flags: "-buildmode=c-shared", foreign: true},
		{flags: "-pgo=cpu.pprof"},
		{env: "GOAMD64=v3"},
		{env: "GOTOOLCHAIN=go1.27.3"},
		{with: "garble"},
		{with: "garble -literals -tiny"},
	} {
		t.Run(strings.TrimSpace(c.env+" "+c.flags+" "+c.with), func(t *testing.T) {
			if !c.quick && !marktest.Long() {
				t.Skip(`"make matrix" runs this`)
			}
			t.Parallel()
			dir, env := marktest.Program(t, "tally"), strings.Fields(c.env)
			want := marktest.Go(t, dir, nil, "run", ".")
			if strings.HasPrefix(c.flags, "-pgo") {
				marktest.Write(t, filepath.Join(dir, "profile_test.go"), profileTest)
				marktest.Go(t, dir, nil, "test", "-bench=.", "-cpuprofile=cpu.pprof")
			}
			gowm(t, dir, nil, "embed", "-w", "12", "./count")
			gowm(t, dir, env, "embed", "-w", "0x99b8d5c59e421f03", "-file", "plain.go", "./report")
			vendorKey, authorKey := filepath.Join(t.TempDir(), "key"), filepath.Join(t.TempDir(), "key")
			marktest.Write(t, vendorKey, string(marktest.Key(0).File()))
			marktest.Write(t, authorKey, string(marktest.Key(1).File()))
			gowm(t, dir, env, "embed", "-key", authorKey, "-w", "7", "-file", "keyed.go", "./report")
			gowm(t, dir, append(env, keyEnv()...), "build", "-w", "4000000000", "-ldflags=-s -w", cmp.Or(c.flags, "-tags=none"), "-with="+c.with, "-o", "app")

			var got []string
			for _, m := range marksIn(t, dir, nil, "-key", vendorKey, "-key", authorKey, "app") {
				if got = append(got, m.W); m.Repaired || m.Found != m.Total {
					t.Errorf("not read whole: %+v", m)
				}
			}
			slices.Sort(got)
			if strings.Join(got, " ") != "11076838328258141955 12 12 4000000000 7" {
				t.Errorf("got the marks %v", got)
			}
			if !c.foreign && runtime.GOOS+runtime.GOARCH == "linuxamd64" {
				if out := marktest.Run(t, dir, nil, "./app"); out != want {
					t.Errorf("the program prints\n%s\nand not\n%s", out, want)
				}
			}
		})
	}
}

const profileTest = `package main

import "testing"

func BenchmarkRun(b *testing.B) {
	for i := 0; i < b.N; i++ {
		run("", 0)
	}
}
`

func TestKeyedMarkAddsAtMost32KiB(t *testing.T) {
	t.Parallel()
	dir, env := marktest.Program(t, "tally"), append(keyEnv(), "GOOS=linux", "GOARCH=amd64")
	size := func() int64 {
		info, err := os.Stat(filepath.Join(dir, "app"))
		if err != nil {
			t.Fatal(err)
		}
		return info.Size()
	}
	marktest.Go(t, dir, env, "build", "-ldflags=-s -w", "-o", "app")
	unmarked := size()
	gowm(t, dir, env, "build", "-text", "acme-0042", "-ldflags=-s -w", "-o", "app")
	t.Logf("the 8 pieces of acme-0042 add %d bytes", size()-unmarked)
	for _, w := range []string{"0xffffffff", "1", "0x12345678", "0x9abcdef0", "77777", "31337", "65536", "3000000000"}[:marktest.Scale(2, 8)] {
		gowm(t, dir, env, "build", "-w", w, "-ldflags=-s -w", "-o", "app")
		if t.Logf("%s adds %d bytes to %d", w, size()-unmarked, unmarked); size()-unmarked > 32<<10 {
			t.Error("that is too much")
		}
	}
}

func TestMarkedCodeIsCleanUnderStaticcheck(t *testing.T) {
	t.Parallel()
	tool, err := exec.Command("go", "tool", "-n", "staticcheck").Output()
	if err != nil {
		t.Fatal(err)
	}
	dir := marktest.Program(t, "tally")
	gowm(t, dir, nil, "embed", "-w", "12", "./...")
	gowm(t, dir, keyEnv(), "embed", "-text", "thirty-two bytes of customer id.", "./...")
	gowm(t, dir, []string{"GOWM_KEY=" + string(marktest.Key(1).File())}, "embed", "-w", "12", "-file", "watermark.go", "./...")
	if out := marktest.Run(t, dir, nil, strings.TrimSpace(string(tool)), "-checks=all", "./..."); out != "" {
		t.Error(out)
	}
	if out := marktest.Go(t, dir, nil, "vet", "./...") + marktest.Run(t, dir, nil, "gofmt", "-l", "."); out != "" {
		t.Error(out)
	}
}
