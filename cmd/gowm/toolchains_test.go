package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// TestToolchains has this gowm work with other go commands than the one that built
// it. GOWM_TOOLCHAINS names them, as GOTOOLCHAIN would, and the go command fetches them.
func TestToolchains(t *testing.T) {
	toolchains := strings.Fields(os.Getenv("GOWM_TOOLCHAINS"))
	if len(toolchains) == 0 {
		t.Skip(`"make toolchains" runs this`)
	}
	for _, toolchain := range toolchains {
		t.Run(toolchain, func(t *testing.T) {
			dir := marktest.Program(t, "tally")
			out := t.TempDir()
			unkeyed := []string{"GOTOOLCHAIN=" + toolchain}
			keyed := append(keyEnv(), unkeyed...)
			marktest.Go(t, dir, unkeyed, "build", "-o", filepath.Join(out, "unmarked"))
			output := marktest.Run(t, out, nil, "./unmarked")

			// check wants the program in out to be of this toolchain, to run as before, and to hold the mark 12.
			check := func(name string, env []string) {
				t.Helper()
				if built := marktest.Go(t, out, nil, "version", name); !strings.Contains(built, toolchain) {
					t.Errorf("another toolchain built %s", built)
				}
				if got := marktest.Run(t, out, nil, "./"+name); got != output {
					t.Errorf("%s prints %q, and not %q", name, got, output)
				}
				gowm(t, out, env, "extract", "-w", "12", name)
			}

			gowm(t, dir, unkeyed, "build", "-w", "12", "-ldflags=-s", "-o", filepath.Join(out, "compiled"))
			check("compiled", unkeyed)

			gowm(t, dir, keyed, "build", "-w", "12", "-ledger", filepath.Join(out, "ledger"), "-o", filepath.Join(out, "recorded"))
			check("recorded", keyed)

			gowm(t, dir, unkeyed, "build", "-blank", "-o", filepath.Join(out, "master"))
			gowm(t, out, keyed, "stamp", "-w", "12", "-o", "stamped", "master")
			check("stamped", keyed)

			gowm(t, dir, unkeyed, "embed", "-w", "12", "-file", "watermark.go", "./count")
			gowm(t, dir, keyed, "embed", "-w", "12", "./...")
			marktest.Go(t, dir, unkeyed, "build", "-o", filepath.Join(out, "embedded"))
			check("embedded", unkeyed)
			if marks := marksIn(t, out, keyed, "embedded"); len(marks) != 2 {
				t.Errorf("want the plain mark and the keyed one, and got %+v", marks)
			}
		})
	}
}
