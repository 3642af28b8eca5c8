package marktest

import (
	"fmt"
	"math/rand/v2"
	"strings"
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
