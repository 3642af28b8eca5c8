package main

import (
	"fmt"
	"go/ast"
	"go/doc"
	"go/format"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// These have examples, and import nothing internal to the standard library.
var examplePackages = strings.Fields(`bufio cmp compress/gzip compress/zlib container/heap container/list
	container/ring encoding/base32 encoding/binary encoding/csv encoding/hex encoding/pem encoding/xml go/constant html
	index/suffixarray math/cmplx mime/quotedprintable net/mail text/scanner text/tabwriter unicode/utf8`)

// TestExamplesHoldTheMark checks a library's promise with programs that others
// wrote: each Example function of some standard packages, built by itself.
func TestExamplesHoldTheMark(t *testing.T) {
	if !marktest.Long() {
		t.Skip(`"make reach" runs this`)
	}
	key := marktest.Key(0)
	packages, programs, plain, keyed := 0, 0, 0, 0
	for _, pkg := range examplePackages {
		t.Run(pkg, func(t *testing.T) {
			dir := marktest.Std(t, pkg)
			gowm(t, dir, nil, "embed", "-w", "1592598101", "./"+pkg)
			t.Log(gowm(t, dir, []string{"GOWM_KEY=" + string(key.File())}, "embed", "-text", "owner", "./"+pkg))
			names := writeExamples(t, dir, pkg)
			if len(names) == 0 {
				t.Fatal("no example calls the package")
			}
			marktest.Go(t, dir, nil, "build", "-ldflags=-s -w", "-o", "bin/", "./programs/...")
			packages++
			for _, name := range names {
				binary, _ := filepath.Glob(filepath.Join(dir, "bin", name+"-main*"))
				result, err := extract.Scan(t.Context(), binary, extract.Options{Key: key})
				if err != nil {
					t.Fatal(err)
				}
				programs++
				if slices.ContainsFunc(result.Marks, func(m extract.Finding) bool { return m.W == "1592598101" }) {
					plain++
				} else {
					t.Errorf("%s lacks the plain mark", name)
				}
				if slices.ContainsFunc(result.Marks, func(m extract.Finding) bool { return m.Text == "owner" }) {
					keyed++
				} else {
					t.Errorf("%s lacks the keyed mark", name)
				}
			}
		})
	}
	t.Logf("%d packages, %d programs: %d hold the plain mark, and %d the keyed", packages, programs, plain, keyed)
}

// writeExamples makes a program in dir/programs of each of pkg's examples that
// imports it, and returns their names.
func writeExamples(t *testing.T, dir, pkg string) (names []string) {
	fset := token.NewFileSet()
	tests, _ := filepath.Glob(filepath.Join(dir, pkg, "*_test.go"))
	var files []*ast.File
	for _, test := range tests {
		f, err := parser.ParseFile(fset, test, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, f)
	}
	for _, example := range doc.Examples(files...) {
		name := "Example" + example.Name
		if example.Play == nil {
			t.Errorf("%s cannot be made a program", name)
			continue
		}
		var src strings.Builder
		if err := format.Node(&src, fset, example.Play); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(src.String(), fmt.Sprintf("%q", path.Join("m", pkg))) {
			marktest.Write(t, filepath.Join(dir, "programs", name+"-main", "main.go"), src.String())
			names = append(names, name)
		}
	}
	return names
}
