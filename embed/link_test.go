package embed_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gowm/gowm/embed"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// A ledger must not make every build of a large program analyse all its packages.
func TestLedgerLooksBeyondMainOnlyInSmallPrograms(t *testing.T) {
	for libraries, want := range map[int]bool{2: true, 20: false} {
		files, imports := map[string]string{}, ""
		for i := range libraries {
			files[fmt.Sprintf("p%d/p.go", i)] = "package p\n\nfunc init() { println() }\n"
			imports += fmt.Sprintf("import _ \"m/p%d\"\n", i)
		}
		files["main.go"] = "package main\n\n" + imports + "\nfunc main() {}\n"
		opts := embed.BuildOptions{Options: embed.Options{Dir: marktest.Module(t, files), Key: marktest.Key(0)}, Ledger: filepath.Join(t.TempDir(), "ledger")}
		value, _ := mark.ParseNumber("12")
		built, err := embed.Build(t.Context(), value, []string{"."}, opts)
		if err != nil {
			t.Fatal(err)
		}
		if got := slices.ContainsFunc(built[0].Hosts, func(h embed.Host) bool { return h.Package != "m" }); got != want {
			t.Errorf("with %d libraries, the hosts are %+v", libraries, built[0].Hosts)
		}
	}
}
