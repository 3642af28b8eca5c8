package compare_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/compare"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A program whose names cannot be trusted or read is skipped, so that it never counts as clean.
func TestProgramsThatCannotBeCompared(t *testing.T) {
	build := func(env ...string) string {
		out := filepath.Join(t.TempDir(), "app")
		marktest.Go(t, "../testdata/programs/hello", append(env, "GOROOT="+realGOROOT), "build", "-o", out, ".")
		return read(t, out)
	}
	native := build("GOOS=linux", "GOARCH=amd64")
	wasm := build("GOOS=wasip1", "GOARCH=wasm")
	const tableStart = "\xf1\xff\xff\xff\x00\x00\x01\x08"
	tests := []struct{ name, program, reason string }{
		{"as it was built", native, ""},
		{"as garble leaves the table", strings.ReplaceAll(native, tableStart, "\x12\x34\x56\x78\x00\x00\x01\x08"), "names are obfuscated; 'gowm extract'"},
		{"with no table", strings.ReplaceAll(native, tableStart, "\x00\x00\x00\x00\x00\x00\x00\x00"), "no line table"},
		{"WebAssembly", wasm, ""},
		{"WebAssembly with no table", strings.ReplaceAll(wasm, tableStart[:4], "\x12\x34\x56\x78"), "no line table"},
		{"WebAssembly that is cut short", wasm[:len(wasm)/4], "cut short"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := run(t, agenda, files{"app": test.program}.write(t), compare.Options{})
			reasons := ""
			for _, s := range r.Skipped {
				reasons += s.Reason
			}
			if !strings.Contains(reasons, test.reason) || test.reason == "" && reasons != "" || len(r.Shared) > 0 {
				t.Errorf("shared %v, and skipped for %q; want %q", r.Shared, reasons, test.reason)
			}
		})
	}
}

// The compiler gives a type a method for each of those that it embeds.
func TestEmbeddingIsUse(t *testing.T) {
	methods := ""
	for _, name := range []string{"Entropy", "Reseed", "Shuffle", "Audit", "Rewind", "Stir", "Dilute", "Distil"} {
		methods += "func (u Urn) " + name + "() { println(u.n) }\n"
	}
	dir := files{
		"urn/go.mod":  "module example.com/urn\n",
		"urn/urn.go":  "package urn\ntype Urn struct{ n int }\n" + methods,
		"user/go.mod": "module example.org/user\nrequire example.com/urn v1.0.0\nreplace example.com/urn => ../urn\n",
		"user/main.go": `package main
			import ("example.com/urn"; "os"; "reflect")
			type Urn struct { name string; urn.Urn }
			func main() { reflect.ValueOf(Urn{}).MethodByName(os.Args[1]).Call(nil) }`,
	}.write(t)
	marktest.Go(t, filepath.Join(dir, "user"), []string{"GOROOT=" + realGOROOT}, "build", "-o", "../app", ".")
	r := run(t, filepath.Join(dir, "urn"), filepath.Join(dir, "app"), compare.Options{})
	if len(r.Shared)+len(r.Candidates) > 0 || uses(r) != "example.com/urn v1.0.0" {
		t.Errorf("shared %q, the candidates %q, and uses %q", originals(r.Shared), originals(r.Candidates), uses(r))
	}
}
