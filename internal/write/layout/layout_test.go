package layout_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/layout"
)

func plan(t *testing.T, dir string, env []string, args ...string) (*layout.Plan, error) {
	listing := marktest.Go(t, dir, env, append([]string{"list", "-deps", "-json=" + layout.ListFields}, args...)...)
	return layout.New([]byte(listing), runtime.Version())
}

// overlay returns the flag that builds p's program in a layout, and the changed file.
func overlay(t *testing.T, p *layout.Plan, seed string) (flag, src string) {
	old, err := os.ReadFile(p.File)
	if err != nil {
		t.Fatal(err)
	}
	changed, err := p.Apply(old, []byte(seed))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	list, _ := json.Marshal(map[string]map[string]string{"Replace": {p.File: filepath.Join(dir, "main.go")}})
	marktest.Write(t, filepath.Join(dir, "main.go"), string(changed))
	marktest.Write(t, filepath.Join(dir, "overlay.json"), string(list))
	return "-overlay=" + filepath.Join(dir, "overlay.json"), string(changed)
}

func TestOnlyPackagesThatMainMayImport(t *testing.T) {
	app := func(imports string) string { return "package main\n\nimport (" + imports + ")\n\nfunc main() {}\n" }
	modules := map[string]string{
		"app/go.mod":                       "module x.test/app\n\ngo 1.12\n\nrequire x.test/direct v0.0.0\n\nreplace x.test/direct => ../direct\n\nreplace x.test/far => ../far\n",
		"app/cmd/main.go":                  app(`_ "x.test/app/lib"`),
		"app/lib/lib.go":                   `package lib; import (_ "x.test/app/internal/ours"; _ "x.test/app/lib/internal/its"; _ "x.test/direct")`,
		"app/internal/ours/ours.go":        "package ours",
		"app/lib/internal/its/its.go":      `package its; import (_ "unsafe"; _ "errors")`,
		"direct/go.mod":                    "module x.test/direct\n\nrequire x.test/far v0.0.0\n",
		"direct/direct.go":                 `package direct; import (_ "x.test/far"; _ "x.test/direct/internal/hidden")`,
		"direct/internal/hidden/hidden.go": "package hidden",
		"far/go.mod":                       "module x.test/far\n",
		"far/far.go":                       `package far; import _ "path"`,
	}
	workspace := maps.Clone(modules)
	workspace["go.work"] = "go 1.26\n\nuse (\n./app\n./direct\n)\n"
	fromModules := "errors path unicode/utf8 x.test/app/internal/ours x.test/app/lib x.test/direct"
	for _, c := range []struct {
		name, dir, pattern, want string
		files                    map[string]string
		env                      []string
	}{
		{name: "old go line", dir: "app", pattern: "./cmd", want: fromModules, files: modules},
		{name: "go.mod may change", dir: "app", pattern: "./cmd", want: fromModules, files: modules, env: []string{"GOFLAGS=-mod=mod"}},
		{name: "vendor", dir: "app", pattern: "./cmd", want: fromModules, files: modules, env: []string{"GOFLAGS=-mod=vendor"}},
		{name: "workspace", dir: "app", pattern: "./cmd", want: fromModules, files: workspace, env: []string{"GOFLAGS="}},
		{name: "files", dir: "app", pattern: "cmd/main.go", want: "errors path unicode/utf8 x.test/app/lib", files: modules},
		{name: "GOPATH", dir: "src/app", pattern: ".", want: "errors lib", env: []string{"GO111MODULE=off", "GOFLAGS="}, files: map[string]string{
			"src/app/main.go":            app(`_ "lib"; _ "mine"`),
			"src/app/vendor/mine/m.go":   "package mine",
			"src/app/vendor/hidden/h.go": "package hidden",
			"src/lib/lib.go":             `package lib; import (_ "hidden"; _ "errors")`,
			"src/hidden/h.go":            "package hidden",
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			root := marktest.Module(t, c.files)
			dir, env := filepath.Join(root, c.dir), c.env
			switch c.name {
			case "GOPATH":
				env = append(env, "GOPATH="+root)
			case "vendor":
				marktest.Go(t, dir, nil, "mod", "vendor")
			}
			p, err := plan(t, dir, env, c.pattern)
			if err != nil {
				t.Fatal(err)
			}
			flag, src := overlay(t, p, "seed")
			var got []string
			for _, m := range regexp.MustCompile(`_ "(.*?)"`).FindAllStringSubmatch(strings.SplitN(src, "\n", 2)[0], -1) {
				got = append(got, m[1])
			}
			// What errors and path import differs between releases.
			got = slices.DeleteFunc(got, func(path string) bool { return path == "runtime" || path == "math/bits" })
			if slices.Sort(got); strings.Join(got, " ") != c.want {
				t.Errorf("imports %v, want %s", got, c.want)
			}
			before, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
			if with, without := marktest.Go(t, dir, env, "list", "-deps", flag, c.pattern), marktest.Go(t, dir, env, "list", "-deps", c.pattern); !slices.Equal(sortedLines(with), sortedLines(without)) {
				t.Errorf("the packages are\n%s\nand were\n%s", with, without)
			}
			if after, _ := os.ReadFile(filepath.Join(dir, "go.mod")); !bytes.Equal(before, after) {
				t.Errorf("go.mod became\n%s", after)
			}
		})
	}
}

func sortedLines(s string) []string { return slices.Sorted(strings.Lines(s)) }

func TestProgramIsOtherwiseTheSame(t *testing.T) {
	files := map[string]string{
		"a.go": "package main\n\nimport _ \"embed\"\n\n//go:embed a.go\nvar self string\n",
		"main.go": "\ufeff//go:build !never\r\n\r\n/* package other */ package /* */ main // import \"m\"\r\n" + `
import ("fmt"; "runtime"; "runtime/debug"; _ "m/c"; _ "m/b"; _ "m/a")

func main() {
	_, _, line, _ := runtime.Caller(0)
	info, _ := debug.ReadBuildInfo()
	fmt.Println(line, self, info)
}
`}
	for _, name := range []string{"a", "b", "c"} {
		files[name+"/x.go"] = "package " + name + "\n\nfunc init() { println(\"" + name + "\") }\n"
	}
	dir := marktest.Module(t, files)
	p, err := plan(t, dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	run := func(flag string) (behaviour, symbols string) {
		path := filepath.Join(t.TempDir(), "app.exe")
		marktest.Go(t, dir, nil, "build", "-ldflags=-w", "-o", path, flag)
		out := marktest.Run(t, dir, []string{"GODEBUG=inittrace=1"}, path)
		code := regexp.MustCompile(`(?m) T .*$`).FindAllString(marktest.Go(t, dir, nil, "tool", "nm", "-n", path), -1)
		return regexp.MustCompile(`(?m) @.*$`).ReplaceAllString(out, ""), strings.Join(code, "\n") + "\n"
	}
	want, natural := run("-v=false")
	orders := map[string]bool{natural: true}
	for _, seed := range []string{"1", "2"} {
		flag, _ := overlay(t, p, seed)
		got, symbols := run(flag)
		if got != want || !strings.Contains(got, "init m/b") {
			t.Errorf("layout %s printed\n%s\nwant\n%s", seed, got, want)
		}
		if !slices.Equal(sortedLines(symbols), sortedLines(natural)) || orders[symbols] {
			t.Errorf("layout %s does not have the same functions in a new order", seed)
		}
		orders[symbols] = true
	}
}

func TestWhenTheLayoutCannotVary(t *testing.T) {
	for want, src := range map[string]string{
		"too few packages": "package main\n\nfunc main() {}\n",
		"is embedded":      "package main\n\nimport _ \"embed\"\n\n//go:embed main.go\nvar self string\n\nfunc main() {}\n",
	} {
		if _, err := plan(t, marktest.Module(t, map[string]string{"main.go": src}), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := layout.New(nil, "go1.20.14 X:boringcrypto"); err == nil || !strings.Contains(err.Error(), "order of initialisation") {
		t.Errorf("for Go 1.20, got %v", err)
	}
}
