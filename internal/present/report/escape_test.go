package report

import (
	"strconv"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/present/markup"
	"github.com/gowm/gowm/mark"
)

const hostile = "</svg><script>\"'&\x1b[2J\u202e\u2066\x00\n\xff"

func TestEveryStringIsEscaped(t *testing.T) {
	key := mark.NewKey()
	secret := strings.TrimSpace(string(key.File()))
	long := hostile + secret + " " + strings.Repeat("w", 5000)
	r := scan(t, key, append(pieces(t, key, "</b><script>\u202e"), plain(12))...)
	for i := range r.Marks {
		f := &r.Marks[i]
		f.Place = extract.Place{Path: long, Function: long, File: long, Address: long, Arch: long, From: long, Note: long}
		f.Repaired, f.Reason = true, long
		for j := range f.Graphs {
			g := &f.Graphs[j]
			g.Place, g.Repairs = f.Place, []string{long}
			if j == 1 {
				g.From = "syntax"
			}
			for k := range g.Excerpt[:30] {
				g.Excerpt[k].At, g.Excerpt[k].Text = hostile, long
			}
		}
	}
	r.Candidates = r.Marks
	r.Skipped, r.Passed = []extract.Skip{{Path: long, Reason: long}}, map[string]int{long: 1}
	r.Suspects = []extract.Suspect{{Path: long, SHA256: long}}

	for _, marks := range [][]extract.Finding{r.Marks, nil} {
		r.Marks = marks
		p := render(t, r, Run{Version: long, Command: []string{hostile, secret}})
		p.says(`</svg><script>"'&\x1b[2J\u202e\u2066\x00\n\xff`)
		if marks != nil { // the value of a mere candidate is withheld
			p.says(`"</b><script>\u202e"`)
		}
		p.omits(secret[len(secret)-20:], strings.Repeat("w", markup.MaxName))
		p.has(strings.Count(p.html, "<svg"), "</svg>")
		if i := strings.IndexFunc(p.html, func(r rune) bool { return r != '\n' && (!strconv.IsPrint(r) || r == '\ufffd') }); i >= 0 {
			t.Errorf("the page has %q", p.html[i:i+10])
		}
	}
}
