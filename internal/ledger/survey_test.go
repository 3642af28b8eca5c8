package ledger

import (
	"crypto/sha256"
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
	s, err := open(t, path).NewSeries(marktest.Key(0), hello, link)
	check(t, err)

	var halves [5][]byte
	for i := range halves {
		c, err := s.Record(value(t, fmt.Sprint(i)), link)
		check(t, err)
		m, err := readImage(out)
		check(t, err)
		if want := (Copy{SHA256: fmt.Sprintf("%x", sha256.Sum256(m.data))}); c != want {
			t.Fatalf("copy %d is recorded as %+v, want %+v", i, c, want)
		}
		halves[i] = m.code()[len(m.code())/2:]
	}
	if links != len(halves)+1 {
		t.Errorf("%d copies took %d links; want one each, and one to spare", len(halves), links)
	}
	l := read(t, path)
	for i, half := range halves {
		if got := verdict(t, l, half); got != fmt.Sprint(i) {
			t.Errorf("the later half of copy %d is traced to %q", i, got)
		}
		found, err := l.searchBytes(half)
		check(t, err)
		for j, line := range l.lines {
			if m := found.comparePlaces(line); i != j && 5*m.Matched > 2*line.later {
				t.Errorf("copy %d has %d of the %d landmarks of copy %d", i, m.Matched, line.later, j)
			}
		}
	}
}
