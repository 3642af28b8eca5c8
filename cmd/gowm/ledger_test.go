package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/embed"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// TestMatrixOfLayouts builds two customers' copies in each way, and traces each
// without the key and without its header.
func TestMatrixOfLayouts(t *testing.T) {
	if !marktest.Long() {
		t.Skip(`"make matrix" runs this`)
	}
	const cgo = "package main\n\n// static int one(void) { return 1; }\nimport \"C\"\n\nfunc init() { C.one() }\n"
	for _, c := range []struct {
		env, flag, cgoFile string
		foreign            bool
	}{
		{flag: "-trimpath"},
		{env: "GOARCH=arm64", foreign: true},
		{env: "GOARCH=386", foreign: true},
		{env: "GOOS=windows GOARCH=amd64", foreign: true},
		{env: "GOOS=windows GOARCH=arm64", foreign: true},
		{env: "GOOS=darwin GOARCH=amd64", foreign: true},
		{env: "GOOS=darwin GOARCH=arm64", foreign: true},
		{flag: "-buildmode=pie"},
		{flag: "-buildmode=c-shared", foreign: true},
		{cgoFile: "c.go"},
		{flag: "-with=garble"},
		{flag: "-with=garble -literals -tiny"},
	} {
		t.Run(strings.TrimSpace(c.env+" "+c.flag+" "+c.cgoFile), func(t *testing.T) {
			t.Parallel()
			dir, env := marktest.Program(t, "tally"), append(strings.Fields(c.env), keyEnv()...)
			if c.cgoFile != "" {
				marktest.Write(t, filepath.Join(dir, c.cgoFile), cgo)
			}
			marktest.Write(t, filepath.Join(dir, "customers.txt"), "acme\nglobex\n")
			build := []string{"build", "-each=customers.txt", "-ledger=ledger.jsonl", "-o=dist/{}"}
			if c.flag != "" {
				build = append(build, c.flag)
			}
			gowm(t, dir, env, build...)
			gowm(t, dir, env, build...)
			if ledger, _ := os.ReadFile(filepath.Join(dir, "ledger.jsonl")); strings.Count(string(ledger), "\n") != 2 {
				t.Errorf("after building the same two copies twice, the ledger is\n%s", ledger)
			}
			for _, customer := range []string{"acme", "globex"} {
				path := filepath.Join(dir, "dist", customer)
				if !c.foreign && marktest.Run(t, dir, nil, path) != marktest.Go(t, dir, nil, "run", ".") {
					t.Errorf("%s's copy does not print what tally does", customer)
				}
				data, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				marktest.Write(t, filepath.Join(dir, "leak"), string(data[4096:]))
				if marks := marksIn(t, dir, nil, "-ledger=ledger.jsonl", "leak"); len(marks) != 1 || marks[0].Text != customer || marks[0].From != "layout" {
					t.Errorf("%s's copy is traced to %+v", customer, marks)
				}
			}
		})
	}
}

func TestWarningNamesItsCustomersUnlessItIsOfAll(t *testing.T) {
	acme, _ := mark.Text("acme")
	globex, _ := mark.Text("globex")
	var log buildLog
	log.add(acme, []embed.Binary{{Warnings: []string{"damaged", "no place"}}})
	log.add(globex, []embed.Binary{{Warnings: []string{"damaged"}}})
	log.nameCustomers(2)
	if got := strings.Join(log.binaries[0].Warnings, "\n"); got != "damaged\nno place; this is so for \"acme\"" {
		t.Errorf("got %q", got)
	}
}
