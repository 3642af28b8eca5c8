package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"gowm": main})
}

// TestScripts runs each file of testdata/script. Besides testscript's own
// commands, and gowm and go, a script has those listed here.
func TestScripts(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	goEnv, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE", "GOROOT", "GOPROXY").Output()
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                filepath.Join("testdata", "script"),
		RequireUniqueNames: true,
		Setup: func(env *testscript.Env) error {
			values := strings.Split(string(goEnv), "\n")
			for i, name := range []string{"GOCACHE", "GOMODCACHE", "GOROOT", "MODULE_PROXY"} {
				env.Setenv(name, values[i])
			}
			env.Setenv("GOWM_SOURCE", root)
			env.Setenv("GOPROXY", "off")
			env.Setenv("GOTOOLCHAIN", "local")
			env.Setenv("GOFLAGS", "-buildvcs=false")
			env.Setenv("HOME", filepath.Join(env.WorkDir, ".home"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name == "long" {
				return marktest.Long(), nil
			}
			if name == "cgo" {
				out, err := exec.Command("go", "env", "CGO_ENABLED").Output()
				return strings.HasPrefix(string(out), "1"), err
			}
			return false, errors.New("unknown condition " + name)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"go": func(ts *testscript.TestScript, neg bool, args []string) {
				if err := ts.Exec("go", args...); (err != nil) != neg {
					ts.Fatalf("go %s: %v", args[0], err)
				}
			},
			"exit":    cmdExit,
			"program": cmdProgram,
			"master": func(ts *testscript.TestScript, _ bool, args []string) { // master TARGET FILE writes a frozen master
				ts.Check(os.WriteFile(ts.MkAbs(args[1]), marktest.Master(t, args[0]), 0o666))
			},
			"crlf": func(ts *testscript.TestScript, _ bool, args []string) { // crlf FILE gives it the line ends of Windows
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(ts.ReadFile(args[0]), "\n", "\r\n")), 0o666))
			},
			"sdk": func(ts *testscript.TestScript, _ bool, args []string) { // sdk DIR writes a module for gowm copy
				for name, content := range marktest.SDK(4) {
					marktest.Write(t, filepath.Join(ts.MkAbs(args[0]), name), content)
				}
			},
			"escapes":  cmdEscapes,
			"inserted": cmdInserted,
		},
	})
}

// exit N command args... runs a command that must end with code N.
func cmdExit(ts *testscript.TestScript, _ bool, args []string) {
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// program NAME copies a program of testdata/programs into the current folder.
func cmdProgram(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs("."), os.DirFS(filepath.Join(ts.Getenv("GOWM_SOURCE"), "testdata", "programs", args[0]))))
}

// escapes FILE... turns \r, \t and \uFEFF in files into the characters, which
// an archive cannot show.
func cmdEscapes(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args {
		text := strings.NewReplacer(`\r`, "\r", `\t`, "\t", `\uFEFF`, "\uFEFF").Replace(ts.ReadFile(name))
		ts.Check(os.WriteFile(ts.MkAbs(name), []byte(text), 0o666))
	}
}

// inserted OLD NEW checks that NEW is OLD with one run of bytes put in, and
// prints that run.
func cmdInserted(ts *testscript.TestScript, _ bool, args []string) {
	old, marked := ts.ReadFile(args[0]), ts.ReadFile(args[1])
	for at := 0; at <= len(old) && len(marked) > len(old) && old[:at] == marked[:at]; at++ {
		if rest, ok := strings.CutSuffix(marked[at:], old[at:]); ok {
			ts.Stdout().Write([]byte(rest))
			return
		}
	}
	ts.Fatalf("%s is not %s with one insertion:\n%s", args[1], args[0], marked)
}
