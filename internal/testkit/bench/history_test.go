//go:build linux

package bench

import (
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// BenchmarkHistory reads a made-up history, and one ten times as long. The peer
// is git printing every object, and then gofmt checking each distinct Go file.
func BenchmarkHistory(b *testing.B) {
	const commits = 1000
	gowm := buildGowm(b)
	scan := func(dir string) run { return run{args: []string{gowm, "extract", "-history", "-w", "1234", dir}} }
	short, versions := makeHistory(b, commits)
	b.Run("peer", func(b *testing.B) {
		peer := run{dir: short, args: []string{"sh", "-c", `git cat-file --batch-all-objects --batch >/dev/null && gofmt -l "$0"`, versions}}
		compare(b, 3, true, func() (run, run) { return scan(short), peer })
	})
	b.Run("tenfold", func(b *testing.B) {
		long, _ := makeHistory(b, 10*commits)
		compare(b, 3, false, func() (run, run) { return scan(long), scan(short) })
	})
}

// BenchmarkHistoryMemory scans 5,000 versions of a file that has a keyed mark in each.
// It fails if that takes more than 300 MB.
func BenchmarkHistoryMemory(b *testing.B) {
	const versions, mostMegabytes = 5000, 300
	gowm := buildGowm(b)
	repository := makeKeyedHistory(b, gowm, versions)
	for name, scan := range map[string]run{
		"key":    {env: keyEnv(), args: []string{gowm, "extract", "-text", "acme", repository}},
		"report": {env: keyEnv(), args: []string{gowm, "extract", "-text", "acme", "-report", filepath.Join(b.TempDir(), "r.html"), repository}},
		"no-key": {args: []string{gowm, "extract", repository}, mayFail: true},
	} {
		b.Run(name, func(b *testing.B) {
			c := scan.measure(b)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(c.seconds, "gowm-s")
			b.ReportMetric(c.megabytes, "peak-MB")
			if c.megabytes > mostMegabytes {
				b.Errorf("it took %.0f MB, want at most %d", c.megabytes, mostMegabytes)
			}
		})
	}
}

// makeKeyedHistory returns a bare repository in which each commit edits a mark file, and moves its mark.
func makeKeyedHistory(b *testing.B, gowm string, versions int) string {
	module := marktest.Module(b, map[string]string{"a.go": "package a\n"})
	marktest.Run(b, module, keyEnv(), gowm, "embed", "-text", "acme", "-file", "mark.go")
	marked, err := os.ReadFile(filepath.Join(module, "mark.go"))
	if err != nil {
		b.Fatal(err)
	}
	return importHistory(b, versions, func(i int) (name, text string) {
		return "mark.go", fmt.Sprintf("// Version %d.\n%s%s", i, strings.Repeat("\n", i%100+1), marked)
	})
}

// makeHistory returns a bare repository in which each commit edits one file of package
// go/types, and a folder with every version. A mark is there for a third of the commits.
func makeHistory(b *testing.B, commits int) (repository, versions string) {
	versions = b.TempDir()
	files, _ := filepath.Glob(filepath.Join(marktest.GOROOT(b), "src/go/types/*.go"))
	repository = importHistory(b, commits, func(i int) (name, text string) {
		name = files[i%len(files)]
		src, err := os.ReadFile(name)
		if err != nil {
			b.Fatal(err)
		}
		text = fmt.Sprintf("%s\n// Edited in commit %d.\n", src, i)
		if name == files[0] && 3*i/commits == 1 {
			text += "func marked(n int) {\n" + marktest.Text(big.NewInt(1234)) + "}\n"
		}
		marktest.Write(b, filepath.Join(versions, fmt.Sprint(i, ".go")), text)
		return "types/" + filepath.Base(name), text
	})
	marktest.Run(b, repository, nil, "git", "repack", "-adfq")
	return repository, versions
}

// importHistory returns a bare repository in which each commit writes the file that edit gives.
func importHistory(b *testing.B, commits int, edit func(i int) (name, text string)) string {
	// The commits wait in a file, since the peak memory of a child counts that of its parent.
	stream, err := os.Create(filepath.Join(b.TempDir(), "commits"))
	if err != nil {
		b.Fatal(err)
	}
	defer stream.Close()
	for i := range commits {
		name, text := edit(i)
		fmt.Fprintf(stream, "commit refs/heads/main\ncommitter A <a@example.com> %d +0000\ndata 0\n", 1_600_000_000+i)
		fmt.Fprintf(stream, "M 644 inline %s\ndata %d\n%s\n", name, len(text), text)
	}
	repository := b.TempDir()
	marktest.Run(b, repository, nil, "git", "init", "--bare", "-b", "main")
	marktest.Run(b, repository, nil, "sh", "-c", `git fast-import --quiet < "$0"`, stream.Name())
	return repository
}
