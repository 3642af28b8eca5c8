// Package report sets out the result of a scan as one HTML page, to be printed
// and to be checked. The page has no scripts and fetches nothing, and the same
// result and run always give the same bytes.
//
// The Go files choose what to show, and bound how much. The words are in the
// templates of the folder page, which pass every string from the suspect through
// the function "name" or "code"; see package markup.
package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"strconv"
	"time"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/present/markup"
	"github.com/gowm/gowm/internal/read/checkout"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// A Run is how a result came about.
type Run struct {
	Version    string // of gowm
	Module     string // gowm's module path
	Date       time.Time
	Command    []string    // its words, not quoted
	KeyFromEnv bool        // the key came from GOWM_KEY
	Only       *mark.Value // the one value that was asked for, if any
	Chance     bool        // list the readings by chance, and do not just count them
	Inside     bool        // the page is saved in a folder that was scanned

	Clones     map[string]checkout.Clone // by the path of each git clone that was examined
	LedgerSums map[string]string         // the SHA-256 of each ledger, by its path
}

//go:embed page
var pageFiles embed.FS

// Write writes the page for a result that was made with
// [extract.Options.Evidence].
func Write(w io.Writer, r *extract.Result, run Run) error {
	p, err := newPage(r, run)
	if err != nil {
		return fmt.Errorf("cannot draw the report: %w", err)
	}
	t, err := markup.New("page.html").Funcs(template.FuncMap{
		"value":     p.valueOrWithheld,
		"drawOrder": drawOrder,
		"hex":       text.Hex,
	}).ParseFS(pageFiles, "page/*")
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

// value returns what a finding says, or "" for a trace. A text is quoted, as
// the text "12" is not the number 12.
func value(f extract.Finding) string {
	if f.Text != "" {
		return strconv.Quote(f.Text)
	}
	return markup.Name(f.W)
}
