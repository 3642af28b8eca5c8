package main

import (
	"maps"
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
			sent := functionAddresses(t, filepath.Join(dir, "../dist/acme-0042/app"))
			rebuilt := functionAddresses(t, filepath.Join(dir, "../debug/app"))
			if len(sent) == 0 || !maps.Equal(sent, rebuilt) {
				t.Error("the rebuilt copy has its functions at other addresses")
			}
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
