package gocmd

import (
	"strings"
	"testing"
)

func TestOnlyACleanCommitIsPinned(t *testing.T) {
	cleanA := checkout{dir: "a", commit: "a", clean: true}
	dirtyA := checkout{dir: "dirty a", commit: "a"}
	cleanB := checkout{dir: "b", commit: "b", clean: true}
	for _, c := range []struct {
		name      string
		checkouts []checkout
		stamp     versionStamp
		want      bool
	}{
		{"clean", []checkout{cleanA}, versionStamp{revision: "a"}, true},
		{"written to since the start", []checkout{cleanA}, versionStamp{revision: "a", modified: true}, true},
		{"dirty from the start", []checkout{dirtyA}, versionStamp{revision: "a", modified: true}, false},
		{"committed since the start", []checkout{cleanA}, versionStamp{revision: "b"}, false},
		{"no stamp, and git failed", []checkout{{dir: "a"}}, versionStamp{}, false},
		{"go asks a clean outer checkout", []checkout{dirtyA, cleanB}, versionStamp{revision: "b"}, true},
		{"go asks a dirty outer checkout", []checkout{cleanB, dirtyA}, versionStamp{revision: "a", modified: true}, false},
		{"one commit, and go asks the clean one", []checkout{cleanA, dirtyA}, versionStamp{revision: "a"}, true},
		{"one commit, and go asks the dirty one", []checkout{cleanA, dirtyA}, versionStamp{revision: "a", modified: true}, false},
	} {
		k := &versionKeeper{checkouts: c.checkouts}
		if got := k.pin(c.stamp); got != c.want {
			t.Errorf("%s: pinned is %t", c.name, got)
		}
	}
}

func TestANewTagStopsTheRun(t *testing.T) {
	k := &versionKeeper{first: map[*Package]versionStamp{}}
	main := new(Package)
	for range 2 {
		if err := k.check(main, versionStamp{version: "v1.2.3", revision: "a"}); err != nil {
			t.Fatal(err)
		}
	}
	if err := k.check(main, versionStamp{version: "v1.2.4", revision: "a"}); err == nil {
		t.Error("two copies have different versions")
	}
}

func TestStampOfAnUnknownFormat(t *testing.T) {
	info := func(path, revision string) string {
		return "0w\xaf\f\x92t\b\x02A\xe1\xc1\a\xe6\xd6\x18\xe6" +
			"path\t" + path + "\nmod\tm\tv1.2.3+dirty\t\nbuild\tvcs.revision=" + revision + "\nbuild\tvcs.modified=true\n" +
			"\xf92C1\x86\x18 r\x00\x82B\x10A\x16\xd8\xf2"
	}
	program := []byte("\x00asm" + info("m/embedded", "b") + info("m", "a"))
	want := versionStamp{version: "v1.2.3+dirty", revision: "a", modified: true}
	if got := readVersionStamp(program, "m"); got != want {
		t.Errorf("got %+v", got)
	}
	if got := readVersionStamp(program[:len(program)-1], "m"); got != (versionStamp{}) {
		t.Errorf("got %+v from a file that is cut short", got)
	}
}

func TestANewerGoLineNamesAToolchain(t *testing.T) {
	for goLine, toolchain := range map[string]string{"1.99": "go1.99.0", "1.99.2": "go1.99.2", "1.99rc1": "go1.99rc1"} {
		want := "'GOTOOLCHAIN=" + toolchain + " go install "
		l := &Listing{Named: []*Package{{Own: true, Module: &Module{GoVersion: goLine}}}}
		if err := l.checkGoLines(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("gowm refuses go %s with %v", goLine, err)
		}
		err := new(Go).advise("go: go.mod requires go >= " + goLine + " (running go 1.26.0; GOTOOLCHAIN=local)")
		if !strings.Contains(err.Error(), want) {
			t.Errorf("the go command refuses go %s with %v", goLine, err)
		}
	}
	// Here only the go command is too old.
	if err := new(Go).advise("go: go.mod requires go >= 1.24 (running go 1.23.0; GOTOOLCHAIN=local)"); strings.Contains(err.Error(), "gowm") {
		t.Error(err)
	}
}
