package report

import (
	"encoding/xml"
	"fmt"
	"html"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// scan returns the result for a file that has a function for each body.
func scan(t *testing.T, key *mark.Key, bodies ...string) *extract.Result {
	t.Helper()
	src := "package p\n"
	for i, body := range bodies {
		src += fmt.Sprintf("func f%d(n int) {\n%s}\n", i, body)
	}
	// Under another extension it is read by its syntax, with no go command.
	path := filepath.Join(t.TempDir(), "p.txt")
	if err := os.WriteFile(path, []byte(src), 0o666); err != nil {
		t.Fatal(err)
	}
	r, err := extract.Scan(t.Context(), []string{path}, extract.Options{Key: key, Evidence: true})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func plain(w int64) string { return marktest.Text(big.NewInt(w)) }

func pieces(t *testing.T, key *mark.Key, text string) (bodies []string) {
	v, err := mark.Text(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range key.Split(v) {
		g, err := codec.Encode(p.Int(), mark.PieceWidth)
		if err != nil {
			t.Fatal(err)
		}
		bodies = append(bodies, marktest.Graph(g))
	}
	return bodies
}

// without deletes the branch of node v.
func without(body string, v int) string {
	return regexp.MustCompile(fmt.Sprintf(`( \+ %d\n)if .*\ngoto .*\n}\n`, v)).ReplaceAllString(body, "$1")
}

var (
	tags     = regexp.MustCompile(`<[^>]*>`)
	pictures = regexp.MustCompile(`(?s)<svg.*?</svg>`)
	active   = regexp.MustCompile(`(?i)<(script|img|link|iframe|object|base)|<[^>]*( src=| href="[^#]| on\w+=)|url\(|@import|ZgotmplZ`)
)

// A rendered page has been checked for what must hold of every page.
type rendered struct {
	*testing.T
	html, text string
}

func render(t *testing.T, r *extract.Result, run Run) rendered {
	t.Helper()
	var first, second strings.Builder
	for _, b := range []*strings.Builder{&first, &second} {
		if err := Write(b, r, run); err != nil {
			t.Fatal(err)
		}
	}
	page := first.String()
	if page != second.String() {
		t.Error("one result gave two pages")
	}
	if found := active.FindString(page); found != "" {
		t.Errorf("the page has %q", found)
	}
	for _, svg := range pictures.FindAllString(page, -1) {
		if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil {
			t.Errorf("a picture is not well formed: %v", err)
		}
	}
	words := strings.Fields(html.UnescapeString(tags.ReplaceAllString(page, "")))
	if strings.Contains(strings.ToLower(page), "suspect") {
		t.Error(`the page says "suspect", which a lawyer takes for a person`)
	}
	return rendered{t, page, strings.Join(words, " ")}
}

func (p rendered) says(phrases ...string) {
	p.Helper()
	for _, s := range phrases {
		if !strings.Contains(p.text, s) {
			p.Errorf("the page does not say %q", s)
		}
	}
}

func (p rendered) omits(phrases ...string) {
	p.Helper()
	for _, s := range phrases {
		if strings.Contains(p.text, s) {
			p.Errorf("the page says %q", s)
		}
	}
}

func (p rendered) has(n int, markup string) {
	p.Helper()
	if got := strings.Count(p.html, markup); got != n {
		p.Errorf("the page has %s %d times, want %d", markup, got, n)
	}
}
