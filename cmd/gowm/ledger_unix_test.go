//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

func TestKilledRunsShareALedger(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	marktest.Write(t, filepath.Join(dir, "master"), string(marktest.Master(t, "linux-amd64")))
	var runs []*exec.Cmd
	for run := range 3 {
		var list strings.Builder
		for i := range 2000 {
			fmt.Fprintf(&list, "%d-%d\n", run, i)
		}
		cmd := exec.Command("gowm", "stamp", "-each=-", "-ledger=ledger.jsonl", "-o=dist/{}", "master")
		cmd.Dir, cmd.Env, cmd.Stdin = dir, append(cmd.Environ(), keyEnv()...), strings.NewReader(list.String())
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		runs = append(runs, cmd)
	}
	for run, cmd := range runs {
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
			if _, err := os.Stat(filepath.Join(dir, "dist", fmt.Sprint(run, "-5"))); err == nil {
				break
			}
		}
		cmd.Process.Kill()
		cmd.Wait()
	}

	// The pattern leaves out the temporary files that some systems keep after a kill.
	copies, _ := filepath.Glob(filepath.Join(dir, "dist", "[0-9]*"))
	r, err := extract.Scan(t.Context(), copies, extract.Options{Ledgers: []string{filepath.Join(dir, "ledger.jsonl")}})
	if err != nil {
		t.Fatal(err)
	}
	if len(copies) < len(runs) || len(r.Marks) != len(copies) {
		t.Errorf("%d of %d copies have a line; skipped: %v", len(r.Marks), len(copies), r.Skipped)
	}
	for _, f := range r.Marks {
		if f.Text != filepath.Base(f.Path) {
			t.Errorf("%s has the line of %q", f.Path, f.Text)
		}
	}
}
