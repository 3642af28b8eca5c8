package layout_test

import (
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/layout"
)

// twoPackages returns a program whose main package prints an expression, and which
// has the packages a and b. It reaches them through importers, and may not import b.
// Each has the given files, with its own name for every @.
func twoPackages(each map[string]string, imports, expression string) map[string]string {
	files := map[string]string{
		"main.go": `package main; import ("fmt"; "m/x"; "m/y"; ` + imports + `); func main() { fmt.Println(x.F(), y.F(), ` + expression + `) }`,
		"x/x.go":  `package x; import "m/a"; var F = a.F`,
		"y/y.go":  `package y; import "m/y/internal/b"; var F = b.F`,
	}
	for _, dir := range []string{"a", "y/internal/b"} {
		named := strings.NewReplacer("@", filepath.Base(dir))
		for name, src := range each {
			files[dir+"/"+name] = named.Replace(src)
		}
	}
	return files
}

// elfFacts is a file for the main package. Its function returns the dynamic
// libraries that the program asks for, and the section of a variable that a and b share.
const elfFacts = `package main

import ("debug/elf"; "os")

func facts() (list []string) {
	f, _ := elf.Open(os.Args[0])
	list, _ = f.ImportedLibraries()
	symbols, _ := f.Symbols()
	for _, s := range symbols {
		if s.Name == "m/shared.v" {
			list = append(list, f.Sections[s.Section].Name)
		}
	}
	return list
}
`

// Each case is something that cmd/link does in the order in which it loads packages.
// The program must show it when y is imported first, if sensitive is set, and never
// in a layout.
func TestOrderOfLoading(t *testing.T) {
	if _, err := exec.LookPath("gcc"); err != nil || runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the cases need gcc on linux/amd64")
	}
	const (
		constructor = "#include <stdio.h>\n__attribute__((constructor)) static void start(void) { puts(\"@\"); fflush(stdout); }\n"
		plain       = "package @\n\nfunc F() int { return 0 }\n"
	)
	for _, c := range []struct {
		name            string
		each            map[string]string
		compile         string // a command to run in a and in b
		imports, prints string
		flags, env      []string
		sensitive, long bool
	}{
		{name: "C constructors", sensitive: true, each: map[string]string{"p.go": plain, "c.go": "package @\n\n/*\n" + constructor + "*/\nimport \"C\"\n"}},
		{
			name: "LDFLAGS", sensitive: true, long: true, compile: "gcc -fPIC -c lib/l.c -o lib/l.o && ar rc lib/libl.a lib/l.o",
			each: map[string]string{
				"lib/l.c": "int which(void) { return '@'; }\n",
				"c.go":    "package @\n\n// #cgo LDFLAGS: ${SRCDIR}/lib/libl.a\n// int which(void);\nimport \"C\"\n\nfunc F() int { return int(C.which()) }\n",
			},
		},
		{
			name: "syso", sensitive: true, long: true, compile: "gcc -fPIC -c lib/l.c -o p.syso", flags: []string{"-ldflags=-linkmode=external"},
			each: map[string]string{"p.go": plain, "lib/l.c": constructor},
		},
		{
			name: "dynamic libraries", sensitive: true, long: true, prints: "facts()", compile: "gcc -shared -o lib.so -x c /dev/null && sed -i \"s|HERE|$PWD|\" p.go",
			each: map[string]string{"p.go": plain + "\n//go:cgo_import_dynamic _ _ \"HERE/lib.so\"\n"},
		},
		{name: "DUPOK", sensitive: true, each: map[string]string{
			"p.go": "package @\n\nfunc F() int\n",
			"p.s":  "#include \"textflag.h\"\nDATA which(SB)/8, $'@'\nGLOBL which(SB), DUPOK|RODATA, $8\nTEXT ·F(SB), 0, $0-8\nMOVQ which(SB), AX\nMOVQ AX, ret+0(FP)\nRET\n",
		}},
		{name: "a variable with two types", sensitive: true, long: true, prints: "facts()", each: map[string]string{
			"p.go": "package @\n\nimport _ \"unsafe\"\n\ntype (\n\ta = *int\n\tb = uintptr\n)\n\n//go:linkname v m/shared.v\nvar v @\n\nfunc F() int { var zero @; if v == zero { return 0 }; return 1 }\n",
		}},

		// These tables follow the order too, and the program must not notice.
		{
			name: "types of one name, itabs and generic functions", long: true,
			each: map[string]string{"p.go": `package @

import ("fmt"; "reflect"; "slices"; same "m/@same")

func F() bool {
	_, ok := any(same.T(0)).(fmt.Stringer)
	return ok && reflect.SliceOf(reflect.TypeFor[same.T]()) == reflect.TypeFor[[]same.T]() && slices.Contains([]int{1}, 1)
}
`},
		},
		{
			name: "the FIPS module's hash", long: true, each: map[string]string{"p.go": plain}, env: []string{"GODEBUG=fips140=on"},
			imports: `"crypto/sha256"`, prints: "sha256.Sum256(nil)",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.long && !marktest.Long() {
				t.Skip(`"make long" runs this`)
			}
			t.Parallel()
			files := twoPackages(c.each, c.imports, c.prints)
			if c.prints == "facts()" {
				files["facts.go"] = elfFacts
			}
			for _, name := range []string{"asame", "bsame"} {
				files[name+"/same.go"] = "package same\n\ntype T int\n\nfunc (T) String() string { return \"\" }\n"
			}
			dir, cgo := marktest.Module(t, files), []string{"CGO_ENABLED=1"}
			for _, pkg := range []string{"a", "y/internal/b"} {
				marktest.Run(t, filepath.Join(dir, pkg), nil, "sh", "-c", c.compile)
			}
			p, err := plan(t, dir, cgo)
			if err != nil {
				t.Fatal(err)
			}
			run := func(flag string) string {
				path := filepath.Join(t.TempDir(), "app")
				marktest.Go(t, dir, cgo, slices.Concat([]string{"build", "-ldflags=-w", "-o", path, flag}, c.flags)...)
				return marktest.Run(t, dir, c.env, path)
			}
			want := run("-v=false")
			for seed := range marktest.Scale(1, 4) {
				flag, src := overlay(t, p, fmt.Sprint(seed))
				if got := run(flag); got != want {
					t.Errorf("layout %d printed %q, want %q", seed, got, want)
				}
				if strings.Contains(src, `_ "m/`) == c.sensitive {
					t.Errorf("the imports are %s", src)
				}
			}
			marktest.Write(t, filepath.Join(dir, "0.go"), `package main; import _ "m/y"`)
			if got := run("-v=false"); (got != want) != c.sensitive {
				t.Errorf("with y loaded first it printed %q, and before %q", got, want)
			}
		})
	}
}

func TestPinnedPackages(t *testing.T) {
	imports := map[string]string{"main": `"w","x","y","z"`, "x": `"a"`, "y": `"b"`, "a": `"leaf"`, "b": "", "w": "", "z": "", "leaf": ""}
	for _, c := range []struct{ a, b, want string }{
		{`"CgoFiles":["c.go"]`, `"GoFiles":[]`, "a b leaf w x y z"},
		{`"CgoFiles":["c.go"]`, `"SysoFiles":["c.syso"]`, "leaf w z"},
		{`"SwigFiles":["c.swig"]`, `"SwigCXXFiles":["c.swigcxx"]`, "leaf w z"},
		{`"Shlib":"liba.so"`, `"Shlib":"libb.so"`, "leaf w z"},
	} {
		var listing string
		for _, path := range slices.Sorted(maps.Keys(imports)) {
			extra := map[string]string{"a": "," + c.a, "b": "," + c.b, "main": `,"GoFiles":["main.go"]`}[path]
			listing += fmt.Sprintf(`{"ImportPath":%q,"Name":%[1]q,"Standard":true,"Imports":[%s]%s}`, path, imports[path], extra)
		}
		p, err := layout.New([]byte(listing), runtime.Version())
		if err != nil {
			t.Fatal(err)
		}
		src, err := p.Apply([]byte("package main"), []byte("seed"))
		if err != nil {
			t.Fatal(err)
		}
		got := regexp.MustCompile(`[a-z]+`).FindAllString(strings.TrimPrefix(string(src), "package main; import"), -1)
		if slices.Sort(got); strings.Join(got, " ") != c.want {
			t.Errorf("with %s and %s, it imports %v, want %s", c.a, c.b, got, c.want)
		}
	}
}
