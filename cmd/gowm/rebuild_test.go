package main

import (
	"debug/elf"
	"debug/gosym"
	"maps"
	"path/filepath"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A vendor ships a stripped copy, and later builds it again to debug a crash.
func TestCopyBuiltAgainWithSymbols(t *testing.T) {
	t.Parallel()
	dir := marktest.Program(t, "tally")
	addresses := func(flags ...string) map[string]uint64 {
		out := filepath.Join(t.TempDir(), "app")
		args := []string{"build", "-text=acme", "-ledger=ledger.jsonl", "-release=v1", "-o", out}
		gowm(t, dir, append(keyEnv(), "GOOS=linux"), append(args, flags...)...)
		return functionAddresses(t, out)
	}
	shipped := addresses("-ldflags=-s -w")
	rebuilt := addresses()
	if shipped["main.main"] == 0 || !maps.Equal(shipped, rebuilt) {
		t.Errorf("the addresses differ; main.main is at %#x and at %#x", shipped["main.main"], rebuilt["main.main"])
	}
}

// functionAddresses returns the address of each function in an ELF program, by its name.
func functionAddresses(t *testing.T, path string) map[string]uint64 {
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
	if err != nil {
		t.Fatal(err)
	}
	addresses := map[string]uint64{}
	for _, function := range table.Funcs {
		addresses[function.Name] = function.Entry
	}
	return addresses
}
