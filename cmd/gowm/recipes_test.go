package main

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

const module = "github.com/gowm/gowm"

// recipes returns the shell blocks of a page of the manual.
func recipes(t *testing.T, name string) (blocks []string) {
	if runtime.GOOS == "windows" {
		t.Skip("the recipes are for sh")
	}
	page, err := os.ReadFile("../../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(page, -1) {
		blocks = append(blocks, string(m[1]))
	}
	return blocks
}

func TestRecipes(t *testing.T) {
	t.Parallel()
	dir, out := marktest.Program(t, "tally"), ""
	for _, block := range recipes(t, "recipes.md") {
		// TestInstall has the one that fetches gowm.
		if !strings.Contains(block, module) && (marktest.Long() || !strings.Contains(block, "garble")) {
			out += marktest.Run(t, dir, nil, "sh", "-ec", block)
		}
	}
	wanted := []string{
		"the statement matches", `mark "0107": download`, `mark "serial-0001": download (by layout`, "serial-0001,0107",
		"it is copy 0001", `mark "serial-0002": fragment (by layout`, `found the keyed mark "serial-0003"`,
	}
	for _, want := range wanted {
		if !strings.Contains(out, want) || strings.Contains(out, "look again") {
			t.Errorf("want %q, and no failure, in\n%s", want, out)
		}
	}
}

// TestInstall gets gowm in each of the ways that users do, and runs its main job.
func TestInstall(t *testing.T) {
	if !marktest.Long() {
		t.Skip(`"make long" runs this`)
	}
	mainJob := func(t *testing.T, path string) {
		dir := marktest.Program(t, "tally")
		marktest.Run(t, dir, nil, path, "build", "-w", "12")
		if out := marktest.Run(t, dir, []string{"PATH="}, path, "extract", "tally"); !strings.HasPrefix(out, "mark 12:") {
			t.Error(out)
		}
	}

	t.Run("archive", func(t *testing.T) {
		dist := t.TempDir()
		marktest.Run(t, "../..", nil, "make", "dist", "VERSION=v9.9.9", "DIST="+dist)
		if out := marktest.Run(t, dist, nil, "sha256sum", "-c", "SHA256SUMS"); strings.Count(out, "OK") != 6 {
			t.Error(out)
		}
		marktest.Run(t, dist, nil, "tar", "xzf", "gowm_v9.9.9_"+runtime.GOOS+"_"+runtime.GOARCH+".tar.gz")
		if out := marktest.Run(t, dist, nil, "gowm/gowm", "version"); !strings.HasPrefix(out, "gowm v9.9.9 ") {
			t.Error(out)
		}
		makefile, err := os.ReadFile("../../Makefile")
		if err != nil {
			t.Fatal(err)
		}
		builtWith := strings.Fields(marktest.Run(t, dist, nil, "gowm/gowm", "version"))[2]
		if !strings.Contains(string(makefile), "\nGO_NEWEST = "+builtWith+"\n") {
			t.Errorf("the release was built with %s, which is not the newest Go", builtWith)
		}
		mainJob(t, filepath.Join(dist, "gowm", "gowm"))
	})

	// The go command takes the last commit from this repository, as if from its
	// public address, and all else from the module cache.
	repo, _ := filepath.Abs("../..")
	marktest.Go(t, repo, nil, "mod", "download")
	bin := t.TempDir()
	env := []string{
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + repo + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GIT_ALLOW_PROTOCOL=file", "GOPRIVATE=" + module, "GOSUMDB=off", "GOFLAGS=-modcacherw", "GOBIN=" + bin, "GOMODCACHE=" + t.TempDir(),
		"GOPROXY=file://" + strings.TrimSpace(marktest.Go(t, "", nil, "env", "GOMODCACHE")) + "/cache/download",
	}
	t.Run("go install", func(t *testing.T) {
		marktest.Go(t, bin, env, "install", module+"/cmd/gowm@latest")
		mainJob(t, filepath.Join(bin, "gowm"))
	})
	t.Run("go generate", func(t *testing.T) {
		// A gowm that is installed must play no part.
		recipe := recipeWith(t, "go generate")
		script := `printf '#!/bin/sh\nexit 1\n' > "$GOBIN/gowm"; PATH="$GOBIN:$PATH"; cp go.mod go.old; ` + recipe +
			"sed -i.old 's/go run/env GOOS= GOARCH= GOFLAGS= &/' generate.go; GOOS=windows go generate ./...; cmp go.mod go.old"
		out := marktest.Run(t, marktest.Program(t, "tally"), env, "sh", "-ec", script)
		if !strings.Contains(out, "gets the mark 1592598101:") || !strings.Contains(out, "already holds") {
			t.Error(out)
		}
	})
}
