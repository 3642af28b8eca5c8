package render

import (
	"go/build/constraint"
	"go/format"
	"strings"
	"testing"
)

func TestHeaderOfAMarkFile(t *testing.T) {
	const (
		licence = "// Copyright\n\n"
		block   = "/*\nThis\npackage is free.\n*/\n\n"
		nolint  = "//nolint:all\n"
		linux   = "//go:build linux\n\n"
	)
	generated := generatedLine + "\n\n"
	notice := strings.TrimPrefix(ownHeader, generated)

	for _, c := range []struct {
		name, old, builds, goVersion, want string
	}{
		{"as released", ownHeader, "", "1.22", ownHeader},
		{"gains a constraint", ownHeader, "linux", "1.22", generated + linux + notice},
		{"loses it", generated + linux + notice, "", "1.22", ownHeader},
		{"for an old Go", ownHeader, "linux", "1.16", generated + "//go:build linux\n// +build linux\n\n" + notice},
		{"a licence", licence + ownHeader, "", "", licence + ownHeader},
		{"a licence stays first", licence + ownHeader, "linux", "", licence + generated + linux + notice},
		{"but not in a block", block + ownHeader, "linux", "", linux + block + ownHeader},
		{"a licence below", generated + licence + notice, "", "", generated + licence + notice},
		{"a directive", ownHeader + nolint, "linux", "", generated + linux + notice + nolint},
		{"a constraint that was moved", linux + licence + ownHeader, "linux", "", linux + licence + ownHeader},
		{"and is out of date", linux + licence + ownHeader, "", "", licence + ownHeader},
		{"a merge's leavings", "<<<<<<< HEAD\n" + ownHeader, "", "", ownHeader},
	} {
		file := MarkFile{Package: "p", GoVersion: c.goVersion}
		file.Constraint, _ = constraint.Parse("//go:build " + c.builds)
		old := []byte(c.old + "package old\n\nfunc init() { cut")
		if !IsMarkFile(old) {
			t.Errorf("%s: it is not taken for a mark file", c.name)
		}
		got := file.Text(old)
		if string(got) != c.want+"package p\n" {
			t.Errorf("%s: got\n%s", c.name, got)
		}
		if again := file.Text(got); string(again) != string(got) {
			t.Errorf("%s: a second run gives\n%s", c.name, again)
		}
		if formatted, err := format.Source(got); string(formatted) != string(got) {
			t.Errorf("%s: gofmt gives %v\n%s", c.name, err, formatted)
		}
	}
}

func TestTheGeneratedLineCountsOnlyInTheHeader(t *testing.T) {
	for _, src := range []string{"package p\n" + generatedLine, "<<<<\npackage p\n" + generatedLine, "// " + generatedLine + "\npackage p"} {
		if IsMarkFile([]byte(src)) {
			t.Errorf("%q is taken for a mark file", src)
		}
	}
}
