//go:build unix

package main

import (
	"io"
	"math/big"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// The builder signals gowm while it waits for it, so there is no race to win.
func TestSignalDuringBuild(t *testing.T) {
	t.Parallel()
	for signal, want := range map[string]string{"INT": "gowm: interrupted\n", "KILL": ""} {
		dir, temp := marktest.Program(t, "hello"), t.TempDir()
		builder := filepath.Join(t.TempDir(), "builder")
		marktest.Write(t, builder, "#!/bin/sh\ngo \"$@\"\nkill -"+signal+" $PPID\nexec sleep 1\n")
		cmd := exec.Command("gowm", "build", "-w", "12", "-with", builder, "-o", "app")
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "TMPDIR="+temp)
		if out, err := cmd.CombinedOutput(); err == nil || string(out) != want {
			t.Errorf("%s: got %q, %v", signal, out, err)
		}
		if files, _ := os.ReadDir(dir); len(files) != 2 {
			t.Errorf("%s: the folder holds %v", signal, files)
		}
		if files, _ := os.ReadDir(temp); signal == "INT" && len(files) != 0 {
			t.Errorf("%s left %v", signal, files)
		}
		gowm(t, dir, nil, "build", "-w", "12", "-o", "app")
		gowm(t, dir, nil, "extract", "-w", "12", "app")
	}
}

func TestInterruptEndsAScan(t *testing.T) {
	cmd := exec.Command("gowm", "extract", "-")
	stdin, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	defer stdin.Close()
	// More than a pipe holds has been written only once gowm is reading.
	io.WriteString(stdin, strings.Repeat("text\n", 1<<18))
	cmd.Process.Signal(os.Interrupt)
	cmd.Wait()
	if status := cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != syscall.SIGINT {
		t.Errorf("it ended with %v", cmd.ProcessState)
	}
}

// In the place of git, a script hangs up on gowm twice, while the copy of a bundle exists.
func TestHangUpLeavesNothing(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("hang-ups are ignored here, as under nohup")
	}
	t.Parallel()
	dir := t.TempDir()
	temp := t.TempDir()
	marktest.Write(t, filepath.Join(dir, "bundle"), "# v2 git bundle\n\nPACK")
	marktest.Write(t, filepath.Join(dir, "git"), "#!/bin/sh\nkill -HUP $PPID; kill -HUP $PPID; exec sleep 60\n")
	cmd := exec.Command("gowm", "extract", filepath.Join(dir, "bundle"))
	cmd.Env = append(os.Environ(), "TMPDIR="+temp, "PATH="+dir+":"+os.Getenv("PATH"))
	out, _ := cmd.CombinedOutput()
	left, _ := os.ReadDir(temp)
	if status := cmd.ProcessState.Sys().(syscall.WaitStatus); !status.Signaled() || len(left) > 0 {
		t.Errorf("it ended with %v and %q, and left %v", cmd.ProcessState, out, left)
	}
}

func TestNamesCannotControlTheTerminal(t *testing.T) {
	const name = "a\x1b[2J\r\n\u009b\u202e"
	dir := marktest.Module(t, map[string]string{
		name + ".txt": "func F(n int) {\n" + marktest.Text(big.NewInt(12)) + "}\n",
		name + ".gz":  "\x1f\x8b\x08 cut",
	})
	for _, flag := range []string{"-json=false", "-json"} {
		out := gowm(t, dir, nil, "extract", flag)
		if strings.ContainsAny(out, "\x1b\r\u009b\u202e") || strings.Count(out, `[2J\r\n\u009b\u202e`) < 2 {
			t.Errorf("got %q", out)
		}
	}
}
