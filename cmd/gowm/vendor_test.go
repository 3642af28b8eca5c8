package main

import (
	"debug/elf"
	"debug/gosym"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// TestVendorGuide runs the commands of the vendor's guide, and checks what it says of them.
func TestVendorGuide(t *testing.T) {
	t.Parallel()
	dir := marktest.Program(t, "tally")
	out := ""
	for _, block := range recipes(t, "vendor.md") {
		out += marktest.Run(t, dir, nil, "sh", "-ec", block)
		if strings.Contains(block, "../debug/app") && runtime.GOOS == "linux" {
			checkSameAddresses(t, filepath.Join(dir, "../dist/acme-0042/app"), filepath.Join(dir, "../debug/app"))
		}
	}
	wanted := []string{
		`ok ../dist/globex-0007/app.tgz: "globex-0007"`,
		"listed 2 lines, 2 authenticated",
		`mark "acme-0042": ../leak.tgz!app`,
		"release v1.0.0,",
		"listed 5 lines, 5 authenticated",
	}
	for _, want := range wanted {
		if !strings.Contains(out, want) {
			t.Errorf("want %q in\n%s", want, out)
		}
	}
}

// checkSameAddresses checks that each function of the copy that was sent is at the same
// address in the one that was built again.
func checkSameAddresses(t *testing.T, sent, rebuilt string) {
	t.Helper()
	inRebuilt := lineTable(t, rebuilt)
	for _, want := range lineTable(t, sent).Funcs {
		got := inRebuilt.PCToFunc(want.Entry)
		if got == nil || got.Name != want.Name || got.Entry != want.Entry {
			t.Fatalf("%s is at %#x in the copy that was sent, and not in the rebuilt one", want.Name, want.Entry)
		}
	}
}

// lineTable reads the table that the runtime prints stack traces from.
func lineTable(t *testing.T, path string) *gosym.Table {
	t.Helper()
	f, err := elf.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	data, err := f.Section(".gopclntab").Data()
	if err != nil {
		t.Fatal(err)
	}
	table, err := gosym.NewTable(nil, gosym.NewLineTable(data, f.Section(".text").Addr))
	if err != nil || len(table.Funcs) == 0 {
		t.Fatalf("%s has no functions: %v", path, err)
	}
	return table
}
