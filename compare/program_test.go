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
