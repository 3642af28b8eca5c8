//go:build linux

package forms

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A form is a script that makes "leak", and what a scan of that must say.
//
// The script starts in an empty folder. $IN holds marked builds of one program:
// app, app.exe, app.arm64, app.darwin and app.wasm; root, a tree with usr/bin/app;
// src, its marked source; and tables, the path of a module full of generated tables.
type form struct {
	name, script string
	want         string // found, clean, or words of the reason for a skip
}

const (
	found = "the mark, and no skip"
	clean = "no mark, and no skip"
)

func TestForms(t *testing.T) {
	if !marktest.Long() {
		t.Skip(`"make forms" runs this`)
	}
	in := marktest.Module(t, map[string]string{"src/go.mod": "module app\n\ngo 1.26\n", "src/main.go": program, "key": string(marktest.Key(0).File())})
	marktest.Go(t, "", nil, "build", "-o", filepath.Join(in, "gowm"), "../../../cmd/gowm")
	marktest.Write(t, filepath.Join(in, "tables"), marktest.Go(t, "", nil, "list", "-m", "-f", "{{.Dir}}", "golang.org/x/text"))
	shell(t, in, in, `
		cd src
		build app
		GOOS=windows build app.exe
		GOARCH=arm64 build app.arm64
		GOOS=darwin GOARCH=arm64 build app.darwin
		GOOS=wasip1 GOARCH=wasm build app.wasm
		mv app* ..
		cp -R . ../plain
		../gowm embed -key ../key -text acme .
		mkdir -p ../root/usr/bin ../root/etc
		cp ../app ../root/usr/bin
		echo hello >../root/etc/motd`)

	for _, f := range slices.Concat(opened, named, ordinary) {
		t.Run(f.name, func(t *testing.T) {
			dir := t.TempDir()
			shell(t, in, dir, f.script)
			r, err := extract.Scan(t.Context(), []string{filepath.Join(dir, "leak")}, extract.Options{Key: marktest.Key(0)})
			if err != nil {
				t.Fatal(err)
			}
			ok := slices.ContainsFunc(r.Skipped, func(s extract.Skip) bool { return strings.Contains(s.Reason, f.want) })
			switch f.want {
			case found:
				ok = len(r.Skipped) == 0 && len(r.Marks) == 1 && r.Marks[0].Text == "acme"
			case clean:
				ok = len(r.Skipped) == 0 && len(r.Marks) == 0
			}
			var paths []string
			for _, m := range r.Marks {
				paths = append(paths, m.Path)
			}
			t.Logf("marks in %q, skipped %q", paths, r.Skipped)
			if !ok {
				t.Errorf("want %s", f.want)
			}
		})
	}
}

const program = `package main

import "os"

func main() {
	os.Stdout.WriteString(greet(len(os.Args)))
	os.Stdin.Read(make([]byte, 1))
}

func greet(n int) string {
	if n > 5 {
		return "many\n"
	}
	return "hello\n"
}
`

// functions are for every script.
const functions = `
build() { "$IN/gowm" build -key "$IN/key" -text acme -trimpath -ldflags=-s -o "$@"; }

# embed builds an unmarked program, with debug information, that embeds its arguments.
embed() {
	printf 'module outer\n\ngo 1.26\n' >go.mod
	printf 'package main\nimport "embed"\n//go:embed %s\nvar f embed.FS\nfunc main() { f.Open("x") }\n' "$*" >main.go
	go build -o leak
}

# dump writes a core file of the marked program, with the given coredump_filter.
dump() {
	gdb -q -batch -ex 'catch syscall write' -ex run -ex "python open('/proc/%d/coredump_filter' % gdb.selected_inferior().pid, 'w').write('$1')" \
		-ex 'gcore leak' "$IN/app" </dev/null
}

disk() { mke2fs -q -t ext4 -d "$IN/root" "$1" 16M; }
noise() { ffmpeg -v error -f lavfi -i "$@"; }
`

func shell(t *testing.T, in, dir, script string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", functions+script)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "IN="+in, "CGO_ENABLED=0", "GOWM_KEY=", "GOFLAGS=-buildvcs=false", "PATH="+os.Getenv("PATH")+":/usr/sbin")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v; doc.go lists the tools that are needed\n%s", err, out)
	}
}
