package extract_test

import (
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// spell writes g with a given form of branch, which takes a test and a label.
func spell(g codec.RPG, branch string) string {
	var b strings.Builder
	for v := len(g) + 1; v >= 1; v-- {
		if slices.Contains(g, v) {
			fmt.Fprintf(&b, "L%d:\n", v)
		}
		b.WriteString("n = n*5 + 1\n")
		if v <= len(g) {
			fmt.Fprintf(&b, branch+"\n", v, g[v-1])
		}
	}
	return b.String()
}

// nested writes g with no goto: each target opens a loop that ends at the footer.
func nested(g codec.RPG) string {
	text := spell(g, "if n&16 == %d {\ncontinue L%d\n}")
	return strings.ReplaceAll(text, ":\n", ":\nfor {\n") + strings.Repeat("break\n}\n", strings.Count(text, ":\n"))
}

func TestOnlyTheGraphCounts(t *testing.T) {
	t.Parallel()
	var src strings.Builder
	var want []string
	for _, w := range []int64{0, 7, 8, 9, 12, 15, 349, 1<<40 - 1} {
		g := marktest.RPG(big.NewInt(w))
		for i, body := range []string{
			spell(g, "if n&16 == %d {\ngoto L%d\n}"),
			spell(g, "if !(n&16 != %d) {\ngoto L%d\n}"),
			spell(g, "if n&16 != %d {\n} else {\ngoto L%d\n}"),
			spell(g, "switch n & 16 {\ncase %d:\ngoto L%d\n}"),
			spell(g, "switch {\ndefault:\ngoto L%[2]d\ncase n > %[1]d:\n}"),
			nested(g),
			"func() {\n" + nested(g) + "}()\n",
			"for range n {\nif n > 9 {\n" + nested(g) + "}\n}\n",
		} {
			src.WriteString(function(fmt.Sprintf("F%d_%d", w, i), body))
			want = append(want, fmt.Sprint(w))
		}
	}
	for from, extra := range map[string]string{"ssa": "", "syntax": "var _ = undefined\n"} {
		r := scan(t, extract.Options{}, marktest.Module(t, map[string]string{"p.go": "package p\n" + src.String() + extra}))
		wantMarks(t, r, want...)
		for _, m := range r.Marks {
			if m.From != from || (m.Note == "") != (from == "ssa") || m.Repaired {
				t.Errorf("got %+v, want it from %s", m.Place, from)
			}
		}
	}
}

func TestStrayNULDoesNotHideUnnamedSource(t *testing.T) {
	wantMarks(t, scan(t, extract.Options{Stdin: strings.NewReader("// a\x00b\n" + marked(349))}, "-"), "349")
}

func TestSourceAsPeopleSaveIt(t *testing.T) {
	f := marked(12)
	file := "package p\n\n" + f
	wide := func(s string, high int) string {
		var out []byte
		for _, u := range utf16.Encode([]rune(s)) {
			out = append(out, byte(u>>(8*high)), byte(u>>(8-8*high)))
		}
		return string(out)
	}
	garbage := "func G() {\n" + strings.Repeat("x := ) ] else\n", 30) + "}\n"
	for name, content := range map[string]string{
		"bom.go":       "\ufeff" + file,
		"crlf.go":      strings.ReplaceAll(file, "\n", "\r\n"),
		"cr.go":        strings.ReplaceAll(file, "\n", "\r"),
		"le.go":        wide("\ufeff"+file, 0),
		"be.txt":       wide("\ufeff"+file, 1),
		"latin1.go":    "// caf\xe9\n" + file,
		"UPPER.GO":     file,
		"noextension":  file,
		"pasted.txt":   f,
		"mail.txt":     strings.Repeat("Here's what I found, don't share it.\n", 200) + "\n    " + f + "\nIt's odd, isn't it? {\n",
		"fenced.md":    "Look:\n\n```go\n" + f + "```\n\nand `more`.\n",
		"bare.txt":     marktest.Text(big.NewInt(12)),
		"add.patch":    "--- a/p.go\n+++ b/p.go\n@@ -1,2 +1,60 @@ func G() {\n }\n+" + strings.ReplaceAll(f, "\n", "\n+") + "\n-gone(\n",
		"remove.diff":  "@@ -1,60 +0,0 @@\n-" + strings.ReplaceAll(f, "\n", "\n-"),
		"listing":      "     1\t" + strings.ReplaceAll(file, "\n", "\n    22\t"),
		"cut.go":       strings.TrimSuffix(file, "}\n}\n") + "} // and th",
		"cutstring.go": file + "func G() { s := `never closed\n",
		"broken.go":    "package p\n" + garbage + f + garbage,
		"tail.go":      strings.TrimSuffix(file, "}\n") + strings.TrimPrefix(garbage, "func G() {\n"),
		"literal.go":   "package p\nvar v = func(n int) {\n" + marktest.Text(big.NewInt(12)) + "}\n" + garbage,
		"merge.go":     strings.Replace(file, "L7:\n", "<<<<<<< ours\nreturn }\n||||||| base\n(\n=======\nL7:\n>>>>>>> theirs\n", 1),
		"mergeboth.go": "package p\n<<<<<<< ours\nvar a\n=======\nvar b\n>>>>>>> theirs\n" + f,
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), name)
			marktest.Write(t, path, content)
			wantMarks(t, scan(t, extract.Options{}, path), "12")
		})
	}
}

func TestFilesWithNothingToRead(t *testing.T) {
	r := scan(t, extract.Options{}, marktest.Module(t, map[string]string{
		"empty.go": "", "noclause.go": "for", "cut.go": "package p\nfunc f() { for", "notes.txt": "for goto",
		"huge.log": strings.Repeat("a line\n", 1<<20),
	}))
	wantMarks(t, r)
	if r.Sources != 3 || len(r.Skipped) > 0 || len(r.Passed) != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestLimitsOnSource(t *testing.T) {
	t.Parallel()
	dir := marktest.Module(t, map[string]string{
		"deep.go":   "package p\nfunc f() { for {}; switch { case true: }; _ = " + strings.Repeat("(", 200_000) + "}",
		"crowd.txt": strings.Repeat(function("F", spell(marktest.RPG(big.NewInt(1<<62)), "if n>%d{goto L%d}")), 4000),
		"junk.go":   "for case" + strings.Repeat("\x01", 2<<20),
		"large.go":  "package p\n",
		"wide.txt":  function("F", strings.Repeat("L: n++\nif n > 1 { goto L }\n", 100_000)+marktest.Text(big.NewInt(12))),
	})
	if err := os.Truncate(filepath.Join(dir, "large.go"), 1<<30); err != nil {
		t.Fatal(err)
	}
	r := scan(t, extract.Options{}, dir)
	wantMarks(t, r, append(slices.Repeat([]string{"4611686018427387904"}, 500_000/127), "12")...)
	// The crowd is so full of numbers that it could also spell out a program.
	if !slices.EqualFunc(r.Skipped, []string{"encoded bytes", "500,000 branches", "100,000 levels", "10,000,000 tokens", "64 MiB"}, func(s extract.Skip, limit string) bool {
		return strings.Contains(s.Reason, limit)
	}) {
		t.Errorf("skipped %+v", r.Skipped)
	}
}

// Each suspect asks the go command for something. Stand-ins for the tools that
// it might run leave a file behind, and the proxy is a folder that would serve.
func TestSuspectIsNeverRunOrFetchedFor(t *testing.T) {
	tools := t.TempDir()
	ran := filepath.Join(tools, "ran")
	for _, name := range []string{"cc", "gcc", "git", "pkg-config", "go1.99.0", "gopackagesdriver", "generator"} {
		marktest.Write(t, filepath.Join(tools, name), "#!/bin/sh\necho $0 >>"+ran+"\n")
	}
	proxy := marktest.Module(t, map[string]string{
		"example.com/dep/@v/v1.0.0.mod": "module example.com/dep\n", "example.com/dep/@v/v1.0.0.info": `{"Version":"v1.0.0"}`,
	})
	cache := t.TempDir()
	for name, value := range map[string]string{
		"PATH": tools + string(os.PathListSeparator) + os.Getenv("PATH"), "CC": filepath.Join(tools, "cc"), "CGO_ENABLED": "1",
		"GOTOOLCHAIN": "auto", "GOFLAGS": "-mod=mod -toolexec=generator", "GOPROXY": "file://" + filepath.ToSlash(proxy),
		"GOMODCACHE": cache, "GONOSUMDB": "*", "GOSUMDB": "off",
	} {
		t.Setenv(name, value)
	}
	for name, files := range map[string]map[string]string{
		"cgo":       {"p.go": "package p\n//go:generate generator\n// #cgo pkg-config: x\nimport \"C\"\n" + marked(12), "q.go": "package p\n"},
		"toolchain": {"go.mod": "module m\ngo 1.99.0\n", "p.go": "package p\n" + marked(12)},
		"module":    {"go.mod": "module m\nrequire example.com/dep v1.0.0\n", "p.go": "package p\nimport _ \"example.com/dep\"\n" + marked(12)},
	} {
		dir := marktest.Module(t, files)
		opts := extract.Options{Evidence: true}
		before := scan(t, opts, dir)
		wantMarks(t, before, "12")
		if after := scan(t, opts, dir); after.Suspects[0] != before.Suspects[0] {
			t.Errorf("%s: the scan changed the suspect", name)
		}
		if out, err := os.ReadFile(ran); err == nil {
			t.Fatalf("%s: the scan ran %s", name, out)
		}
		if got, _ := filepath.Glob(filepath.Join(cache, "cache", "download", "*", "*", "@v", "*.mod")); got != nil {
			t.Fatalf("%s: the scan fetched %v", name, got)
		}
	}
}
