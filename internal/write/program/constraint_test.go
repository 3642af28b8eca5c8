package program

import (
	"fmt"
	"go/build"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
)

// parseFiles makes files from texts such as "a_linux.go: //go:build cgo".
func parseFiles(t *testing.T, texts ...string) []*File {
	t.Helper()
	var files []*File
	for _, text := range texts {
		name, header, _ := strings.Cut(text, ": ")
		if !strings.Contains(header, "package p") {
			header += "\n\npackage p\n"
		}
		f, err := ParseFile(name, []byte(header))
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, f)
	}
	return files
}

func TestPackageCondition(t *testing.T) {
	for files, want := range map[string]string{
		"a.go | b_linux.go":                        "always",
		"linux.go | b_linux.go":                    "always",
		"a_unix.go":                                "always",
		"a_linux_util.go":                          "always",
		"a_linux.go | b_linux_arm64.go":            "linux",
		"a_arm64_linux.go":                         "linux",
		"a_windows.pb.go | a_js_wasm.go":           "(js && wasm) || windows",
		"a_linux.go: //go:build linux && pro":      "linux && pro",
		"a_arm.go: //go:build linux || plan9":      "(arm && linux) || (arm && plan9)",
		"a.go: package p; import \"C\"":            "cgo",
		"a.go: // +build a,!b c\n// +build d":      "((a && !b) || c) && d",
		"a.go: //go:build a\n// +build b":          "a",
		"a.go: // +build a\npackage p":             "always",
		"a.go: package p\n//go:build a":            "always",
		"a.go: //go:build !a && !b | b_linux.go":   "(!a && !b) || linux",
		"a.go: //go:build ignore | b_aix.go":       "aix",
		"a.go: //go:build ignore && linux":         "never",
		"a.go: //go:build generate":                "never",
		"a.go: //go:build !generate":               "!generate",
		"a_linux.go: //go:build !linux":            "never",
		"a_js.go | b.go: //go:build !(js || wasm)": "!(js || wasm) || js",

		"a_js.go | a_aix.go | b.go: //go:build !js && !aix": "always",
	} {
		got := "never"
		if condition, isBuilt := packageCondition(parseFiles(t, strings.Split(files, " | ")...)); condition != nil {
			got = condition.String()
		} else if isBuilt {
			got = "always"
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", files, got, want)
		}
	}
}

// takes reports whether go/build takes a file into a build.
func takes(context build.Context, f *File) bool {
	context.OpenFile = func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(string(f.Src))), nil }
	matches, _ := context.MatchFile("", f.Path)
	return matches
}

func TestPackageConditionAgreesWithGoBuild(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	randomTag := func() string { return pick("", "!") + pick("linux", "android", "darwin", "unix", "arm64", "pro") }

	var builds []build.Context
	for _, goos := range []string{"linux", "android", "darwin", "ios", "windows"} {
		for _, goarch := range []string{"amd64", "arm64"} {
			builds = append(builds, build.Context{GOOS: goos, GOARCH: goarch})
			builds = append(builds, build.Context{GOOS: goos, GOARCH: goarch, BuildTags: []string{"pro"}})
		}
	}

	for range 500 {
		var texts []string
		for range 1 + rng.IntN(4) {
			name := "a" + pick("", "", "_linux", "_ios", "_windows") + pick("", "", "_arm64") + ".go"
			texts = append(texts, fmt.Sprintf("%s: //go:build %s %s (%s %s %s)",
				name, randomTag(), pick("&&", "||"), randomTag(), pick("&&", "||"), randomTag()))
		}
		files := parseFiles(t, texts...)
		condition, isBuilt := packageCondition(files)
		markFile := parseFiles(t, "mark.go")[0]
		if condition != nil {
			markFile = parseFiles(t, "mark.go: //go:build "+condition.String())[0]
		}
		for _, context := range builds {
			want := false
			for _, f := range files {
				want = want || takes(context, f)
			}
			if got := isBuilt && takes(context, markFile); got != want {
				t.Fatalf("%q give %v, which is %v for %s/%s %v", texts, condition, got, context.GOOS, context.GOARCH, context.BuildTags)
			}
		}
	}
}
