package compare_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/compare"
	"github.com/gowm/gowm/internal/shape"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// TestRecall disguises each long function of some projects, and counts those that are found.
// Each copy has a file of its own, so no other function helps it.
//
// GOWM_PROJECTS lists the projects' folders, as PATH does. Go's real source is then
// subtracted, and dupl is measured too if it is on the PATH.
func TestRecall(t *testing.T) {
	projects := filepath.SplitList(os.Getenv("GOWM_PROJECTS"))
	_, err := exec.LookPath("dupl")
	withDupl := err == nil && len(projects) > 0
	if len(projects) == 0 {
		projects = []string{"../codec", "../cfg", "../internal/read/wasm"}
		t.Setenv("GOMODCACHE", t.TempDir()) // gowm's dependencies are large
	} else {
		t.Setenv("GOROOT", realGOROOT)
	}

	for _, d := range disguises {
		var total, found, subtracted, foundByDupl int
		for _, project := range projects {
			suspect, copies := writeCopies(t, project, d.edit)
			result := run(t, project, suspect, compare.Options{})
			missed := missedIn(result, copies)
			total += len(copies)
			subtracted += result.Common
			found += len(copies) - len(missed)
			for _, fn := range missed {
				t.Logf("%s: missed %s:%d %s", d.name, fn.file, fn.Line, fn.FullName())
			}
			if withDupl {
				foundByDupl += countFoundByDupl(t, project, suspect)
			}
		}
		t.Logf("%s: found %d of %d, and left out %d that Go or a dependency has too", d.name, found, total, subtracted)
		if withDupl {
			t.Logf("%s: dupl found %d", d.name, foundByDupl)
		}
		if total == 0 || 100*found < d.percent*(total-subtracted) {
			t.Errorf("%s: found %d of %d, want %d%%", d.name, found, total, d.percent)
		}
	}
}

// An edit changes the text of a function, given the statements in it.
type edit func(text string, statements []statement, rng *rand.Rand) string

// disguises are what is done to a function, besides changing every name and string.
var disguises = []struct {
	name    string
	percent int // that must be found
	edit    edit
}{
	{"renamed", 99, func(text string, _ []statement, _ *rand.Rand) string { return text }},
	{"one more statement", 90, addStatement},
	{"one statement less", 90, removeStatement},
}

func addStatement(text string, statements []statement, rng *rand.Rand) string {
	at := statements[rng.IntN(len(statements))].start
	return text[:at] + "if tracing { trace.Printf(\"step %d\", steps) }\n" + text[at:]
}

// removeStatement takes out a statement that has no other in it.
func removeStatement(text string, statements []statement, rng *rand.Rand) string {
	simple := slices.DeleteFunc(slices.Clone(statements), func(outer statement) bool {
		return slices.ContainsFunc(statements, func(s statement) bool { return outer.start < s.start && s.end <= outer.end })
	})
	s := simple[rng.IntN(len(simple))]
	return text[:s.start] + text[s.end:]
}

// A statement is some bytes of a function's text.
type statement struct{ start, end int }

// An original is a function of a project.
type original struct {
	shape.Func
	file string
}

// writeCopies returns a folder with a copy of each function of 150 tokens or more, other
// than tests and generated code. It also returns the original of each file there.
func writeCopies(t *testing.T, project string, change edit) (dir string, copies map[string]original) {
	dir = t.TempDir()
	copies = map[string]original{}
	rng := rand.New(rand.NewPCG(1, 2))
	err := filepath.WalkDir(project, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && (entry.Name() == "testdata" || entry.Name() == "vendor") {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		src := read(t, path)
		head, err := parser.ParseFile(token.NewFileSet(), path, src, parser.PackageClauseOnly|parser.ParseComments)
		if err != nil || ast.IsGenerated(head) {
			return err
		}
		for _, fn := range shape.Read([]byte(src)).Funcs {
			if len(fn.Tokens) < 150 {
				continue
			}
			text := "package p\n" + src[fn.Tokens[0].Start:fn.Tokens[len(fn.Tokens)-1].End] + "\n"
			name := filepath.Join(dir, fmt.Sprint(len(copies), ".go"))
			marktest.Write(t, name, rename(change(text, statementsOf(t, text), rng)))
			copies[name] = original{fn, path}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return dir, copies
}

// statementsOf returns the statements in every block and case of a file.
func statementsOf(t *testing.T, text string) []statement {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	var statements []statement
	for node := range ast.Preorder(file) {
		var list []ast.Stmt
		switch node := node.(type) {
		case *ast.BlockStmt:
			list = node.List
		case *ast.CaseClause:
			list = node.Body
		case *ast.CommClause:
			list = node.Body
		}
		for _, s := range list {
			switch s.(type) {
			case *ast.CaseClause, *ast.CommClause:
			default:
				statements = append(statements, statement{int(s.Pos() - file.FileStart), int(s.End() - file.FileStart)})
			}
		}
	}
	return statements
}

// rename changes every name and string in the one function of a file, even the predeclared names.
func rename(text string) string {
	var out strings.Builder
	numbers := map[string]int{}
	done := int32(0)
	for _, tok := range shape.Read([]byte(text)).Funcs[0].Tokens {
		word := text[tok.Start:tok.End]
		if numbers[word] == 0 {
			numbers[word] = len(numbers) + 1
		}
		switch {
		case tok.Kind == shape.Name && word != "_":
			word = fmt.Sprint("name", numbers[word])
		case tok.Kind == shape.String && word[0] != '\'':
			word = fmt.Sprintf(`"text %d"`, numbers[word])
		}
		out.WriteString(text[done:tok.Start] + word)
		done = tok.End
	}
	return out.String() + "\n"
}

// missedIn returns the originals whose copies are no finding.
func missedIn(result *compare.Result, copies map[string]original) []original {
	found := map[string]bool{}
	for _, p := range result.Shared {
		found[p.Suspect.File] = true
	}
	var missed []original
	for name, fn := range copies {
		if !found[name] {
			missed = append(missed, fn)
		}
	}
	return missed
}

// countFoundByDupl counts the copies of which dupl finds any part in the project.
func countFoundByDupl(t *testing.T, project, suspect string) int {
	found := map[string]bool{}
	out := marktest.Run(t, "", nil, "dupl", "-t", "50", project, suspect)
	for _, group := range regexp.MustCompile(`found \d+ clones:`).Split(out, -1) {
		if !strings.Contains(group, project) {
			continue
		}
		for line := range strings.Lines(group) {
			if file, _, _ := strings.Cut(strings.TrimSpace(line), ".go:"); strings.HasPrefix(file, suspect) {
				found[file] = true
			}
		}
	}
	return len(found)
}
