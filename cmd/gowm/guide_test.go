package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// TestAuthorGuide runs the commands of the author's guide, and checks what it says of them.
func TestAuthorGuide(t *testing.T) {
	t.Parallel()
	blocks := recipes(t, "author.md")
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("the guide needs git")
	}
	source, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	library := marktest.Program(t, "agenda")
	theirs := marktest.Program(t, "agenda")
	env := []string{
		"GIT_AUTHOR_NAME=t", "GIT_AUTHOR_EMAIL=t@example.com", "GIT_COMMITTER_NAME=t", "GIT_COMMITTER_EMAIL=t@example.com",
		// The suspect's address leads to a folder.
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + theirs + "/project.insteadOf", "GIT_CONFIG_VALUE_0=https://example.org/their/project.git",
		"GIT_ALLOW_PROTOCOL=file", "SOURCE=" + source, "LIBRARY=" + library,
	}

	// Their program is the whole library under another path. Their clone has one function of it.
	marktest.Run(t, theirs, env, "sh", "-ec", `
		sed -i.old s,example.com/agenda,example.org/theirs, go.mod cmd/agenda/main.go
		go build -ldflags=-s -o "$LIBRARY/../their-program" ./cmd/agenda
		cp -R "$SOURCE/compare/testdata/planner" project
		for clone in project "$LIBRARY"; do (cd "$clone" && git init -q && git add . && git commit -qm first); done`)

	out := ""
	for _, block := range blocks {
		switch {
		case strings.Contains(block, "gowm extract"):
			block = strings.TrimSpace(block) + " || test $? = 1"
		case !marktest.Long():
			// Go's real source takes seconds to subtract.
			block = strings.Replace(block, "gowm compare", `GOROOT="$SOURCE/compare/testdata/goroot" gowm compare`, 1)
		}
		out += marktest.Run(t, library, env, "sh", "-ec", block)
	}

	guide, err := os.ReadFile("../../docs/author.md")
	if err != nil {
		t.Fatal(err)
	}
	wanted := regexp.MustCompile(`(?m)^    \w+: .*`).FindAllString(string(guide), -1)
	wanted = append(wanted, "gets the mark 1592598101", "'gowm compare' finds", "example.org/theirs/slots.FreeSlots", "wrote the report ../shared.html")
	out = regexp.MustCompile(`\([0-9a-f]{12}, [\d-]+\)`).ReplaceAllString(out, "(…)")
	for _, want := range wanted {
		if !strings.Contains(out, strings.TrimSpace(want)) {
			t.Errorf("want %q in\n%s", want, out)
		}
	}
}
