package reftable

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// oldestTable returns a table of git 2.56's, with many branches in blocks of 256 bytes.
func oldestTable(t testing.TB, hash string) []byte {
	list, err := os.ReadFile(filepath.Join("testdata", hash, "tables.list"))
	if err != nil {
		t.Fatal(err)
	}
	table, err := os.ReadFile(filepath.Join("testdata", hash, strings.Fields(string(list))[0]))
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func TestParse(t *testing.T) {
	for hash, id := range map[string]string{
		"sha1":   "1e79f677b74f8295ebcb155be632ba8baaeb250a",
		"sha256": "1d5ec7dc3fee0f02e7a9531e6fd00ec18ac55efc94bc3140ba9616c5a2a4755e",
	} {
		refs, err := Parse(oldestTable(t, hash))
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range []Ref{{Name: "HEAD", Target: "refs/heads/main"}, {Name: "refs/heads/b20", ID: id}, {Name: "refs/tags/v1", ID: id}} {
			if !slices.Contains(refs, want) {
				t.Errorf("%s: got %v, which lacks %v", hash, refs, want)
			}
		}
	}
}

// A table that is cut within its refs is an error, and no damage causes a panic.
func TestDamage(t *testing.T) {
	table := oldestTable(t, "sha1")
	if refs, err := Parse(table[:300]); err == nil {
		t.Errorf("a cut table gave %v", refs)
	}
	for i := range table {
		table[i] ^= 0xff
		Parse(table)
		Parse(table[:i])
		table[i] ^= 0xff
	}
}
