package series

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/layout"
)

// server has two packages with cgo, net and os/user. All that imports them keeps
// its order, and that is most of the later half of the code.
const server = `package main

import (
	"net/http"
	"net/http/httputil"
	"os/user"
)

func main() {
	me, _ := user.Current()
	http.ListenAndServeTLS(me.Name, "", "", &httputil.ReverseProxy{})
}
`

// If copies agree in the landmarks of settled code, the program soon has no orders left.
func TestLandmarksVaryWhereCodeIsSettled(t *testing.T) {
	t.Parallel()
	dir := marktest.Module(t, map[string]string{"main.go": server})
	if runtime.GOOS != "linux" || strings.TrimSpace(marktest.Go(t, dir, nil, "env", "CGO_ENABLED")) != "1" {
		t.Skip("it needs Linux and a C compiler")
	}
	plan, err := layout.New([]byte(marktest.Go(t, dir, nil, "list", "-deps", "-json="+layout.ListFields)), runtime.Version())
	check(t, err)
	out, path, links := filepath.Join(dir, "app"), filepath.Join(dir, "ledger"), 0
	link := func(seed []byte) (string, error) {
		if seed != nil {
			links++
		}
		src, err := plan.Apply([]byte(server), seed)
		marktest.Write(t, plan.File, string(src))
		marktest.Go(t, dir, nil, "build", "-trimpath", "-ldflags=-s -w", "-o", out)
		return out, err
	}
	s := begin(t, path, Program{Program: hello}, link)

	var halves [5][]byte
	for i := range halves {
		c, err := s.Record(value(t, fmt.Sprint(i)), link)
		check(t, err)
		m, err := readImage(out)
		check(t, err)
		if c.Entry.SHA256 != m.sum() || c.NoLayout != "" || c.NoPlace != "" {
			t.Fatalf("copy %d is recorded with another hash, or with %q", i, c.NoLayout+c.NoPlace)
		}
		halves[i] = m.code[len(m.code)/2:]
	}
	if links != len(halves)+1 {
		t.Errorf("%d copies took %d links; want one each, and one to spare", len(halves), links)
	}
	l := read(t, path)
	all := layouts(l)
	for i, half := range halves {
		if got := verdict(t, l, half); got != fmt.Sprint(i) {
			t.Errorf("the later half of copy %d is traced to %q", i, got)
		}
		found := all.index.SearchCode(half)
		for j, c := range all.layouts {
			if m := found.Measure(c.layout); i != j && 5*m.Matched > 2*c.layout.Later {
				t.Errorf("copy %d has %d of the %d landmarks of copy %d", i, m.Matched, c.layout.Later, j)
			}
		}
	}
}
