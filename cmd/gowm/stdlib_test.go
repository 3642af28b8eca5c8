package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// These import nothing internal to the standard library, tests included.
var stdPackages = strings.Fields(`container/heap container/list container/ring database/sql/driver
	encoding/ascii85 encoding/base32 encoding/csv encoding/hex encoding/pem encoding/xml go/build/constraint
	go/constant html image/color index/suffixarray math/cmplx mime/quotedprintable net/mail net/textproto
	regexp/syntax testing/iotest testing/quick text/scanner text/tabwriter text/template/parse unicode/utf8`)

func TestStandardLibrary(t *testing.T) {
	for _, pkg := range stdPackages[:marktest.Scale(1, len(stdPackages))] {
		t.Run(pkg, func(t *testing.T) {
			t.Parallel()
			dir := marktest.Std(t, pkg)
			t.Log(gowm(t, dir, nil, "embed", "-w", "12", "./"+pkg))
			if out := marktest.Go(t, dir, nil, "test", "-short", "./"+pkg); !strings.HasPrefix(out, "ok") {
				t.Error(out)
			}
			if marks := marksIn(t, dir, nil, "./"+pkg); slices.ContainsFunc(marks, func(m extract.Finding) bool { return m.W != "12" || m.From != "ssa" }) {
				t.Errorf("got %+v", marks)
			}
		})
	}
}
