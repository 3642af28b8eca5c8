package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/sys/windows"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// TestWindows runs the commands that need no toolchain. "make windows" runs it
// under Wine, where there is none.
func TestWindows(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Files: []string{"testdata/windows.txtar", "testdata/script/graph.txtar"},
		Setup: func(env *testscript.Env) error {
			env.Setenv("GOWM_SOURCE", root)
			// The frozen master for Windows has too short a header to pass for a program
			// when a copy is replaced.
			return os.WriteFile(filepath.Join(env.WorkDir, "app.master"), marktest.Master(t, "linux-amd64"), 0o666)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exit": cmdExit, "private": cmdPrivate, "hold": cmdHold},
	})
}

// private FILE checks that a file's ACL names nobody but this user and the system.
func cmdPrivate(ts *testscript.TestScript, neg bool, args []string) {
	security, err := windows.GetNamedSecurityInfo(ts.MkAbs(args[0]), windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION)
	ts.Check(err)
	user, err := windows.GetCurrentProcessToken().GetTokenUser()
	ts.Check(err)
	acl := security.String()
	own := strings.Count(acl, ";"+user.User.Sid.String()+")") + strings.Count(acl, ";SY)")
	if private := own > 0 && own == strings.Count(acl, "("); private == neg {
		ts.Fatalf("the ACL is %s", acl)
	}
}

// hold FILE keeps a file open until the script ends, as a running program does.
func cmdHold(ts *testscript.TestScript, _ bool, args []string) {
	f, err := os.Open(ts.MkAbs(args[0]))
	ts.Check(err)
	ts.Defer(func() { f.Close() })
}
