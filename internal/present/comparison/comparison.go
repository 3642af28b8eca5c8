// Package comparison sets out the result of "gowm compare" as one HTML page, which an
// author can attach to a notice and a stranger can check. The page has no scripts and
// fetches nothing, and the same result and run always give the same bytes.
//
// The Go files choose what to show, and bound how much. The words are in the templates
// of the folder page, which pass every string from either side through the function
// "name" or "code"; see package markup.
package comparison

import (
	"embed"
	"html/template"
	"io"
	"slices"
	"time"

	"github.com/gowm/gowm/compare"
	"github.com/gowm/gowm/internal/present/markup"
	"github.com/gowm/gowm/internal/text"
)

// These keep a page small enough to open and to print. It says what it leaves out.
const (
	maxRows   = 20_000 // of code, in all the pairs together
	maxListed = 500    // entries of a table
)

// A Run is how a result came about.
type Run struct {
	Version string // of gowm
	Module  string // gowm's module path
	Date    time.Time
	Command []string // its words, not quoted
	Inside  bool     // the page is saved in a folder whose digest it gives
}

//go:embed page
var pageFiles embed.FS

// Write writes the page for a result that was made with [compare.Options.Evidence].
func Write(w io.Writer, r *compare.Result, run Run) error {
	t, err := markup.New("page.html").Funcs(template.FuncMap{
		"extent": Extent,
		"hex":    text.Hex,
		"day":    func(date string) string { return date[:min(len(date), len(time.DateOnly))] },
	}).ParseFS(pageFiles, "page/*")
	if err != nil {
		return err
	}
	return t.Execute(w, newPage(r, run))
}

// A page is what the templates are given.
type page struct {
	*compare.Result
	Run   Run
	Total Totals

	Files      list[*fileRow]
	Code       list[exhibit]
	Tests      list[exhibit]
	Packages   list[*linkedPackage]
	Candidates list[compare.Pair]
	Uses       list[compare.Use]
	Notices    list[compare.Notice]
	Skipped    list[compare.Skip]
	Suspects   list[compare.Side]

	HasFolderDigest bool
}

// A list is the items that are shown, and the number of those that are not.
type list[T any] struct {
	Items   []T
	Omitted int
}

func newList[T any](items []T) list[T] {
	shown := min(len(items), maxListed)
	return list[T]{items[:shown], len(items) - shown}
}

// An exhibit is a pair of functions, side by side.
type exhibit struct {
	compare.Pair
	Number int
	Rows   []row
}

// A fileRow sums up the pairs of one file of a suspect.
type fileRow struct {
	File      string
	Test      bool
	InHistory bool
	Origins   []string // the files of the origin
	First     int      // the number of its strongest pair, or 0 if that is not shown
	Functions int
	Lines     int
}

// A linkedPackage is a package of a program, with the names that it shares.
type linkedPackage struct {
	compare.Place // of its first function
	Pairs         []compare.Pair
}

func newPage(r *compare.Result, run Run) *page {
	p := &page{
		Result:     r,
		Run:        run,
		Total:      Count(r.Shared),
		Candidates: newList(r.Candidates),
		Uses:       newList(r.Uses),
		Notices:    newList(r.Notices),
		Skipped:    newList(r.Skipped),
		Suspects:   newList(r.Suspects),
	}
	hasDigest := func(s compare.Side) bool { return s.Folder && s.SHA256 != "" }
	p.HasFolderDigest = hasDigest(r.Origin) || slices.ContainsFunc(r.Suspects, hasDigest)

	var inSource, inPrograms []compare.Pair
	for _, pair := range r.Shared {
		if isByName(pair) {
			inPrograms = append(inPrograms, pair)
		} else {
			inSource = append(inSource, pair)
		}
	}
	shown := p.addExhibits(inSource)
	p.Files = newList(sumByFile(inSource, shown))
	p.Packages = newList(groupByPackage(inPrograms))
	return p
}

// addExhibits sets out the first pairs, until the page is full. It returns how many.
func (p *page) addExhibits(pairs []compare.Pair) (shown int) {
	rows := 0
	for _, pair := range pairs {
		section := &p.Code
		if pair.Test {
			section = &p.Tests
		}
		if rows >= maxRows {
			section.Omitted++
			continue
		}
		shown++
		e := exhibit{Pair: pair, Number: shown, Rows: sideBySide(pair.Origin.Code, pair.Suspect.Code)}
		section.Items = append(section.Items, e)
		rows += len(e.Rows)
	}
	return shown
}

// sumByFile returns a row for each file, in the order of their strongest pairs.
func sumByFile(pairs []compare.Pair, shown int) []*fileRow {
	var rows []*fileRow
	byFile := map[string]*fileRow{}
	for i, pair := range pairs {
		row := byFile[pair.Suspect.File]
		if row == nil {
			row = &fileRow{File: pair.Suspect.File, Test: pair.Test, InHistory: pair.Suspect.InHistory}
			byFile[row.File] = row
			rows = append(rows, row)
		}
		row.Functions++
		row.Lines += pair.Lines
		if !slices.Contains(row.Origins, pair.Origin.File) {
			row.Origins = append(row.Origins, pair.Origin.File)
		}
		if i < shown && row.First == 0 {
			row.First = i + 1
		}
	}
	return rows
}

// groupByPackage relies on the result's order, in which a package's pairs are together.
func groupByPackage(pairs []compare.Pair) []*linkedPackage {
	var packages []*linkedPackage
	var last *linkedPackage
	for _, pair := range pairs {
		if last == nil || last.File != pair.Suspect.File || last.Package != pair.Suspect.Package {
			last = &linkedPackage{Place: pair.Suspect}
			packages = append(packages, last)
		}
		last.Pairs = append(last.Pairs, pair)
	}
	return packages
}
