package splice

import (
	"go/ast"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/write/program"
)

func parse(t *testing.T, src []byte) *program.File {
	t.Helper()
	f, err := program.ParseFile("a.go", src)
	if err != nil {
		t.Fatalf("%v in %q", err, src)
	}
	return f
}

func TestAddedInitComesOutAgain(t *testing.T) {
	for _, src := range []string{
		"package p\n", "package p", "package p\n\n\n", "\uFEFFpackage p\r\n\r\nvar x int\r\n", "package p\r\nvar x int",
		"package p\n\n// The end.", "package p\n\nvar x int // the end\n", "package p\n\nvar s = `\n`\n",
	} {
		add := Edit{File: parse(t, []byte(src)), Init: "\tprintln()\n"}
		marked := parse(t, add.Source())
		if text := string(marked.Src); strings.Contains(src, "\r") && strings.Count(text, "\n") != strings.Count(text, "\r\n") {
			t.Errorf("%q has mixed line ends", text)
		}
		if kept := string(add.KeepingLines()); !strings.HasPrefix(kept, src) {
			t.Errorf("a line of %q has moved in %q", src, kept)
		}
		init := marked.AST.Decls[len(marked.AST.Decls)-1].(*ast.FuncDecl)
		if init.Doc != nil {
			t.Errorf("init has taken a comment of %q", src)
		}
		remove := Edit{File: marked, Removals: init.Body.List, Emptied: []*ast.FuncDecl{init}}
		if got := string(remove.Source()); got != src {
			t.Errorf("%q has become %q", src, got)
		}
	}
}
