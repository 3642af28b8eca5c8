package marktest

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// SDK returns the files of the module example.com/sdk, which is large enough for gowm copy.
// It has so many files in each of two packages, with 20 functions and about 8 pairs in each.
// Its command, cmd/app, calls them all and prints the result.
func SDK(filesEach int) map[string]string {
	files := map[string]string{
		"go.mod": "module example.com/sdk\n\ngo 1.22\n",
		"cmd/app/main.go": `package main

import (
	"example.com/sdk/north"
	"example.com/sdk/south"
)

func main() {
	n := uint32(1)
	for _, step := range append(north.Steps, south.Steps...) {
		n = step(n)
	}
	println(n)
}
`,
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, pkg := range []string{"north", "south"} {
		var steps strings.Builder
		for file := range filesEach {
			src := fmt.Sprintf("package %s\n", pkg)
			for i := range 20 {
				name := fmt.Sprintf("%sStep%dx%d", pkg, file, i)
				src += fmt.Sprintf("\n// %s mixes n.\nfunc %[1]s(n uint32) uint32 {\n%s\treturn n\n}\n", name, randomSteps(random))
				fmt.Fprintf(&steps, "\t%s,\n", name)
			}
			files[fmt.Sprintf("%s/part%d.go", pkg, file)] = src
		}
		files[pkg+"/steps.go"] = fmt.Sprintf("package %s\n\n// Steps has every step.\nvar Steps = []func(uint32) uint32{\n%s}\n", pkg, &steps)
	}
	return files
}

// randomSteps returns statements that give their function a shape of its own.
func randomSteps(random *rand.Rand) (statements string) {
	operators := []string{"+=", "-=", "^=", "*=", "&^="}
	for range 8 {
		statements += fmt.Sprintf("\tn %s %d\n", operators[random.IntN(len(operators))], 3+2*random.IntN(50))
	}
	return statements
}

// Library returns the folder of a module of real code that has over 300 pairs: some
// standard packages without their tests, and at its root a command that uses most of them.
func Library(t testing.TB) string {
	dir := Std(t, "bufio", "container/list", "flag", "go/ast", "go/constant", "go/token", "image", "regexp", "regexp/syntax", "text/scanner", "text/template/parse")
	err := filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() || !strings.HasSuffix(path, "_test.go") && !strings.Contains(path, "testdata") {
			return err
		}
		return os.Remove(path)
	})
	if err != nil {
		t.Fatal(err)
	}
	// A program that looks up methods by name, as one that runs templates does, links them all.
	Write(t, filepath.Join(dir, "main.go"), `package main

import (
	"fmt"
	"os"
	"reflect"

	"m/bufio"
	"m/container/list"
	"m/flag"
	"m/go/token"
	"m/image"
	"m/regexp"
	"m/text/scanner"
	"m/text/template/parse"
)

func main() {
	method := flag.String("method", "String", "the method to call")
	flag.Parse()
	trees, _ := parse.Parse("arg", flag.Arg(0), "", "")
	picture, _, _ := image.Decode(os.Stdin)
	for _, receiver := range []any{
		trees["arg"], picture, new(image.RGBA), new(image.Gray), new(image.Paletted), regexp.MustCompile(flag.Arg(1)),
		bufio.NewReader(os.Stdin), bufio.NewWriter(os.Stdout), list.New(), token.NewFileSet(), new(scanner.Scanner), flag.CommandLine,
	} {
		fmt.Println(reflect.ValueOf(receiver).MethodByName(*method).Call(nil))
	}
}
`)
	return dir
}
