package customers

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/text"
)

const separators = ",;\t|"

// A row is a record of a table that is not blank. Its cells are normalised.
type row struct {
	line  int
	cells []string
	err   error // why it could not be split into cells
}

// width returns the number of cells up to the last that is not empty.
func (r row) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// index returns the place of the first cell that says name, or -1.
func (r row) index(name string) int {
	return slices.IndexFunc(r.cells, func(cell string) bool { return strings.EqualFold(cell, name) })
}

func newReader(content string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(content))
	r.Comma = separator
	r.FieldsPerRecord = -1
	r.TrimLeadingSpace = separator != '\t' // it would trim the tabs around an empty cell
	return r
}

// splitRows is strict about quotes, since one that is left open would take the
// rows after it into its cell.
func splitRows(content string, separator rune) []row {
	var rows []row
	reader := newReader(content, separator)
	for {
		cells, err := reader.Read()
		if err == io.EOF {
			return rows
		}
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			rows = append(rows, row{line: bad.StartLine, err: errors.New(`a double quote is out of place or not closed; put the whole cell in quotes, and write "" for one inside it`)})
			continue
		}
		for i := range cells {
			cells[i] = text.Normalize(cells[i])
		}
		line, _ := reader.FieldPos(0)
		if r := (row{line: line, cells: cells}); r.width() > 0 {
			rows = append(rows, r)
		}
	}
}

// parseTable returns the cells below the heading column.
func parseTable(content, column string) ([]entry, error) {
	header, body, err := findHeader(content, column)
	if err != nil {
		return nil, err
	}
	at := header.index(column)
	if (row{cells: header.cells[at+1:]}).index(column) >= 0 {
		return nil, fmt.Errorf("line %d: two columns are named %q; rename one", header.line, column)
	}
	if len(header.cells) == 1 {
		return parseOneColumn(content, header)
	}
	var entries []entry
	for _, r := range body {
		// Files that were joined end to end repeat their header.
		if whole := strings.Join(r.cells, " "); !slices.EqualFunc(r.cells, header.cells, strings.EqualFold) && !decoration.MatchString(whole) {
			value, err := r.valueUnder(header, at)
			entries = append(entries, entry{line: r.line, text: cmp.Or(value, whole), err: err})
		}
	}
	return entries, nil
}

// parseOneColumn reads a table whose header does not show the separator.
func parseOneColumn(content string, header row) ([]entry, error) {
	entries := slices.DeleteFunc(parseLines(content, header.line), func(e entry) bool { return header.index(e.text) >= 0 || decoration.MatchString(e.text) })
	if r, ok := findTableRow(entries); ok {
		return nil, fmt.Errorf("line %d: %q looks like several cells, and the header on line %d has one; name every column, or put double quotes around the value", r.line, r.text, header.line)
	}
	return entries, nil
}

// valueUnder returns the row's cell in a column. A row with more or fewer cells
// than the header has none, since its cells may have moved. Empty cells at the end
// count too: under "name,id,note", the last is all that gives "Acme, Inc.,7," away.
func (r row) valueUnder(header row, at int) (string, error) {
	switch {
	case r.err != nil:
		return "", r.err
	case totalLabel.MatchString(cmp.Or(r.cells...)):
		return "", fmt.Errorf("%q %s", cmp.Or(r.cells...), isTotal)
	case len(r.cells) > len(header.cells) || r.width() > header.width():
		return "", fmt.Errorf("the row has %d cells and the header names %d; put double quotes around a cell that has the separator in it, or remove the separators at the row's end", len(r.cells), header.width())
	case len(r.cells) < len(header.cells):
		return "", fmt.Errorf("the row has only %d of the header's %d cells; complete it or remove it", len(r.cells), len(header.cells))
	case r.cells[at] == "":
		return "", fmt.Errorf("the cell under %q is empty; fill it or remove the row", header.cells[at])
	case header.index(r.cells[at]) >= 0:
		return "", fmt.Errorf("%q is also a heading on line %d; keep one header and one table in the file", r.cells[at], header.line)
	}
	return r.cells[at], nil
}

// findHeader returns the first row that has the heading column, and the rows
// below it. It tries each separator, and takes the one that gives the widest
// header.
func findHeader(content, column string) (header row, body []row, err error) {
	var widest row // the best guess at the header, for the message
	for _, separator := range separators {
		rows := splitRows(content, separator)
		found := -1
		for i, r := range rows {
			if r.width() > widest.width() {
				widest = r
			}
			// A title may say the same as the heading, but has no second cell.
			if r.index(column) >= 0 && (found < 0 || rows[found].width() == 1 && r.width() > 1) {
				found = i
			}
		}
		if found >= 0 && len(rows[found].cells) > len(header.cells) {
			header, body = rows[found], rows[found+1:]
		}
	}
	switch {
	case header.cells != nil:
		return header, body, nil
	case widest.cells == nil:
		return row{}, nil, errors.New("the list has no header and no values")
	}
	return row{}, nil, fmt.Errorf("no column is named %q; line %d has %q", column, widest.line, widest.cells[:widest.width()])
}
