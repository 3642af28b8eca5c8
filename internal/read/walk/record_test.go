package walk

import (
	"context"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/gowm/gowm/internal/read/walk/history"
	"github.com/gowm/gowm/internal/read/walk/input"
)

// A record is all that a walk told its caller, by path with forward slashes.
type record struct {
	mu                  sync.Mutex
	read, skips, passed map[string]string
	kinds               map[string]string // of the files that have a reader
	local               map[string]bool
}

// recorder returns a walker that notes the bytes of each file, unless its name ends in .txt.
func recorder(t testing.TB) (*Walker, *record) {
	r := &record{read: map[string]string{}, skips: map[string]string{}, passed: map[string]string{}, kinds: map[string]string{}, local: map[string]bool{}}
	note := func(m map[string]string) func(path, text string) {
		return func(path, text string) {
			r.mu.Lock()
			defer r.mu.Unlock()
			path = filepath.ToSlash(path)
			if earlier, ok := m[path]; ok {
				text = earlier + " AND " + text
			}
			m[path] = text
		}
	}
	return &Walker{
		Visit: func(_ context.Context, f input.File) {
			if strings.HasSuffix(f.Name, ".txt") {
				return
			}
			data, err := io.ReadAll(io.NewSectionReader(f, 0, f.Size))
			if err != nil || int64(len(data)) != f.Size {
				t.Errorf("%s: read %d of %d bytes, error %v", f.Path, len(data), f.Size, err)
			}
			note(r.read)(f.Path, string(data))
			if kind := describe(f); kind != "" {
				note(r.kinds)(f.Path, kind)
			}
			r.mu.Lock()
			defer r.mu.Unlock()
			r.local[filepath.ToSlash(f.Path)] = f.Local != ""
		},
		Skip:       note(r.skips),
		Pass:       note(r.passed),
		Repository: func(*history.Repository) {},
		Progress:   func(string) {},
	}, r
}

// describe names the readers that a file is for.
func describe(f input.File) string {
	readers := [][]string{input.Other: nil, input.Text: {"text"}, input.Wasm: {"wasm"}}[f.Kind]
	for _, p := range f.Programs {
		reader := p.Format + " " + p.Arch
		if p.Fault != nil {
			reader += " " + p.Fault.Error()
		}
		readers = append(readers, reader)
	}
	return strings.Join(readers, ", ")
}

type byPath = map[string]string

// expect checks what was read, and that each skip has the given words and came once.
func (r *record) expect(t *testing.T, read, skips byPath) {
	t.Helper()
	if !maps.Equal(r.read, read) {
		t.Errorf("read %.60q, want %.60q", r.read, read)
	}
	if !maps.EqualFunc(r.skips, skips, func(got, want string) bool {
		return strings.Contains(got, want) && !strings.Contains(got, " AND ")
	}) {
		t.Errorf("skipped %q, want %q", r.skips, skips)
	}
}

// inTree makes the files in a new folder, and works there.
func inTree(t *testing.T, files ...entry) {
	t.Chdir(t.TempDir())
	for _, f := range files {
		check(os.MkdirAll(filepath.Dir(f.name), 0o777))
		check(os.WriteFile(f.name, []byte(f.data), 0o666))
	}
}

// bothWays walks data as a file and as a stream, which take different routes
// and must come to the same. Both are called "-".
func bothWays(t *testing.T, data string, lowered *input.Quota, verify func(*testing.T, *record)) {
	t.Helper()
	for _, way := range []string{"file", "stream"} {
		t.Run(way, func(t *testing.T) {
			w, r := recorder(t)
			w.Stdin, w.lowered = strings.NewReader(data), lowered
			path := "-"
			if way == "file" {
				inTree(t, entry{"-", data})
				path = "."
			}
			must(w.Walk(t.Context(), []string{path}))
			verify(t, r)
		})
	}
}

// An archiveCase is an input and what must come of it.
type archiveCase struct {
	name, data  string
	read, skips byPath
}

func runCases(t *testing.T, lowered *input.Quota, cases []archiveCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			bothWays(t, c.data, lowered, func(t *testing.T, r *record) { r.expect(t, c.read, c.skips) })
		})
	}
}
