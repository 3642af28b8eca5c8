package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// recipeWith returns the first shell block of recipes.md that has some text.
func recipeWith(t *testing.T, text string) string {
	blocks := recipes(t, "recipes.md")
	i := slices.IndexFunc(blocks, func(block string) bool { return strings.Contains(block, text) })
	if i < 0 {
		t.Fatalf("no recipe has %q", text)
	}
	return blocks[i]
}

// TestGenerateRecipe follows the manual from an unmarked module to the stripped
// binary of someone who uses it. TestInstall tries the recipe's way of fetching gowm.
func TestGenerateRecipe(t *testing.T) {
	t.Parallel()
	recipe := strings.Replace(recipeWith(t, "go generate"), "go run "+module+"/cmd/gowm@latest", "gowm", 1)
	library := marktest.Program(t, "tally")
	marktest.Run(t, library, nil, "sh", "-ec", "git init -q; git add -A\n"+recipe+"git diff --exit-code")
	if added := marktest.Run(t, library, nil, "git", "ls-files", "-o"); added != "count/watermark.go\ngenerate.go\n" {
		t.Errorf("the recipe adds\n%s", added)
	}
	marktest.Run(t, library, nil, "sh", "-ec", "git add -A; go generate ./...; GOOS=windows GOARCH=386 go generate ./...; git diff --exit-code")

	user := marktest.Module(t, map[string]string{
		"go.mod":  "module user\n\ngo 1.26\n\nrequire example.com/tally v0.0.0\n\nreplace example.com/tally => " + library + "\n",
		"main.go": "package main\n\nimport \"example.com/tally/count\"\n\nfunc main() { print(count.Counts{\"a\": 2}.Total()) }\n",
	})
	marktest.Go(t, user, nil, "build", "-ldflags=-s -w", "-o", "app")
	if out := marktest.Run(t, user, nil, "./app"); out != "2" {
		t.Errorf("the program prints %q", out)
	}
	gowm(t, user, nil, "extract", "-w", "0x5eed1e55", "app")
}

// TestRecipeToTakeAMarkOut checks that the source is again as it was, byte for byte.
func TestRecipeToTakeAMarkOut(t *testing.T) {
	t.Parallel()
	recipe := recipeWith(t, "unwanted.go")
	dir := marktest.Program(t, "tally")
	marktest.Run(t, dir, nil, "sh", "-ec", "git init -q; git add -A")
	gowm(t, dir, nil, "embed", "-w", "0x5eed1e55", "./...")
	gowm(t, dir, nil, "embed", "-w", "0x5eed1e55", "-file", "watermark.go", "./...")
	marktest.Run(t, dir, nil, "sh", "-ec", recipe+"git diff --exit-code")
	if left := marktest.Run(t, dir, nil, "git", "ls-files", "-o"); left != "" {
		t.Errorf("the recipe leaves\n%s", left)
	}
}

// TestReadme types the README's first commands, all but the one that builds gowm.
func TestReadme(t *testing.T) {
	t.Parallel()
	recipes(t, "recipes.md") // which skips the test where there is no sh
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	script, want := "", ""
	for line := range strings.Lines(regexp.MustCompile("(?s)```console\n.*?\n(.*?)```").FindStringSubmatch(string(readme))[1]) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			script += command
		} else {
			want += line
		}
	}
	clone := t.TempDir()
	if err := os.CopyFS(filepath.Join(clone, "testdata"), os.DirFS("../../testdata")); err != nil {
		t.Fatal(err)
	}
	got := marktest.Run(t, clone, nil, "sh", "-ec", "mkdir bin\n"+script)
	byMachine := regexp.MustCompile(`0x[0-9a-f]+|from \w+ machine code`)
	if byMachine.ReplaceAllString(got, "") != byMachine.ReplaceAllString(want, "") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
