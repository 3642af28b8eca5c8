package stamp_test

import (
	"bytes"
	"cmp"
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/stamp"
)

// TestBuilds links the program in each way, makes a master of it, and stamps
// random values into that. Extract must read each, and a copy that can run here
// must print what the program does.
func TestBuilds(t *testing.T) {
	for salt, c := range []struct {
		env, flags, with string
		quick, foreign   bool
		values           int
	}{
		{env: "GOARCH=amd64", quick: true, values: 1000},
		{env: "GOARCH=arm64", quick: true, foreign: true, values: 1000},
		{env: "GOOS=windows", quick: true, foreign: true},
		{flags: "-gcflags=-N -l", quick: true},
		{env: "GOARCH=arm64", flags: "-gcflags=-N -l", foreign: true},
		{env: "GOOS=windows GOARCH=arm64", foreign: true},
		{env: "GOOS=darwin", foreign: true},
		{env: "GOOS=darwin GOARCH=arm64", foreign: true},
		{env: "GOAMD64=v3"},
		{env: "GOTOOLCHAIN=go1.27.3"},
		{flags: "-race"},
		{flags: "-buildmode=pie"},
		{env: "GOARCH=arm64", flags: "-buildmode=pie", foreign: true},
		{flags: "-buildmode=c-shared", foreign: true},
		{flags: "-ldflags=-linkmode=external"},
		{with: "garble -literals -tiny"},
	} {
		t.Run(strings.TrimSpace(c.env+" "+c.flags+" "+c.with), func(t *testing.T) {
			if !c.quick && !marktest.Long() {
				t.Skip(`"make stamps" runs this`)
			}
			t.Parallel()
			dir, builder := program(t, salt), strings.Fields(cmp.Or(c.with, "go"))
			marktest.Run(t, dir, strings.Fields("GOOS=linux GOARCH=amd64 "+c.env), builder[0],
				append(builder[1:], "build", "-o=app", cmp.Or(c.flags, "-tags=none"))...)
			linked := mustOpen(t, stamp.Open, filepath.Join(dir, "app"))
			if got := linked.Numbers(); len(got) != stamp.MasterBlanks || got[0] != 0 || got[len(got)-1] != 17 {
				t.Fatalf("the binary has the blanks %v", got)
			}
			content := contentOf(t)(linked.Master())
			master := mustOpen(t, stamp.OpenMaster, save(t, content))
			checkSignature(t, content)

			rng, path := rand.New(rand.NewPCG(uint64(salt), 0)), filepath.Join(dir, "copy")
			for i := range marktest.Scale(2, cmp.Or(c.values, 5)) {
				v := randomValue(t, rng)
				pieces := marktest.Key(0).Split(v)
				stamped := contentOf(t)(master.Stamp(pieces))
				marktest.Write(t, path, string(stamped))
				if marks := checkMark(t, path, v); len(marks) != 2 || marks[0].W != "12" && marks[1].W != "12" {
					t.Errorf("want %s and the program's own mark of 12, got %+v", v, marks)
				}
				if !c.foreign && runtime.GOOS+runtime.GOARCH == "linuxamd64" {
					if out := run(t, path); out != output {
						t.Errorf("the copy for %s prints %s", v, out)
					}
				}
				if i == 0 {
					checkSignature(t, stamped)
					checkChanges(t, content, stamped)
					stamped = contentOf(t)(linked.Stamp(pieces))
					marktest.Write(t, path, string(stamped))
					checkMark(t, path, v)
					withID := contentOf(t)(linked.StampWithID(pieces))
					checkSignature(t, withID)
					if c.with == "" { // garble leaves the ID out
						marktest.Go(t, "", nil, "tool", "buildid", "-w", path)
						if want, _ := os.ReadFile(path); !bytes.Equal(withID, want) || bytes.Equal(withID, stamped) {
							t.Error("the copy with its own build ID is not what go tool buildid -w makes")
						}
					}
				}
			}
		})
	}
}

// run tries again while a child that another test has just forked still has
// the file open for writing.
func run(t *testing.T, path string) string {
	for {
		out, err := exec.Command(path).CombinedOutput()
		if errors.Is(err, syscall.ETXTBSY) {
			continue
		}
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return string(out)
	}
}
