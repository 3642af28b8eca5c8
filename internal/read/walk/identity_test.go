package walk

import (
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/gowm/gowm/internal/read/walk/input"
)

// identities walks the working folder, and returns the files under each path.
func identities(t *testing.T) map[string][]*Identity {
	var mu sync.Mutex
	found := map[string][]*Identity{}
	w := Walker{Visit: func(_ context.Context, f File) {
		mu.Lock()
		defer mu.Unlock()
		found[f.Path] = append(found[f.Path], f.ID)
	}}
	must(w.Walk(t.Context(), []string{"."}))
	return found
}

func TestFilesOfOnePathAreToldApart(t *testing.T) {
	inTree(t, entry{"x", tarOf(fileA, fileA)}, entry{"x!a.go", "a"})
	files := identities(t)["x!a.go"]
	if len(files) != 3 || files[0] == files[1] || files[1] == files[2] || files[0] == files[2] {
		t.Fatalf("got the files %v", files)
	}
	members := slices.DeleteFunc(files, func(id *Identity) bool { return id.In == nil })
	if len(members) != 2 || members[0].In != members[1].In || members[0].In.Name != "x" {
		t.Errorf("got the members %v", members)
	}
}

func TestWhereAFileLies(t *testing.T) {
	inTree(t, entry{"plain", zeros(4096) + program}, entry{"packed", zeros(4096) + gzipOf(program)})
	found := identities(t)
	plain, packed := found["plain!@0x1000"][0], found["packed!@0x1000"][0]
	want := input.Span{Start: 4096, End: 4096 + int64(len(program))}
	if got, ok := plain.SpanIn(found["plain"][0]); !ok || got != want {
		t.Errorf("the plain program lies at %v, want %v", got, want)
	}
	if _, ok := packed.SpanIn(packed.In); ok || packed.In != found["packed"][0] {
		t.Errorf("the packed program lies as it is, or in %v", packed.In)
	}
	if _, ok := plain.SpanIn(found["packed"][0]); ok {
		t.Error("a program lies in the file beside it")
	}
}
