package marktest

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// Std copies standard packages, with their tests, into a new module.
func Std(t testing.TB, pkgs ...string) string {
	dir, src := Module(t, nil), filepath.Join(GOROOT(t), "src")
	for _, pkg := range pkgs {
		err := fs.WalkDir(os.DirFS(src), pkg, func(name string, d fs.DirEntry, err error) error {
			if err != nil || d.IsDir() || filepath.Dir(name) != pkg && !strings.Contains(name, pkg+"/testdata/") {
				return err
			}
			data, err := os.ReadFile(filepath.Join(src, name))
			if strings.HasSuffix(name, "_test.go") && regexp.MustCompile(`(?m)^package \w+_test$`).Match(data) {
				data = []byte(strings.Replace(string(data), strconv.Quote(pkg)+"\n", strconv.Quote("m/"+pkg)+"\n", 1))
			}
			Write(t, filepath.Join(dir, name), string(data))
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// SmallProgram writes a program of three packages and fmt. It is so small that only
// some orders of its packages can be traced by place.
func SmallProgram(t testing.TB) string {
	dir := Std(t, "regexp/syntax", "text/tabwriter")
	Write(t, filepath.Join(dir, "main.go"), `package main

import ("fmt"; "m/regexp/syntax"; "m/text/tabwriter"; "os")

func main() {
	re, _ := syntax.Parse("a+(b|c){2}", syntax.Perl)
	w := tabwriter.NewWriter(os.Stdout, 0, 8, 2, ' ', 0)
	fmt.Fprintln(w, re.Simplify())
	w.Flush()
}
`)
	return dir
}
