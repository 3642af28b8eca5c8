package customers

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/gowm/gowm/internal/text"
)

// parsePlain reads a list that is said to have one value a line, unless it
// looks like a table.
func parsePlain(content string) ([]entry, error) {
	entries := parseLines(content, 0)
	if len(entries) == 0 {
		return nil, nil
	}
	if row, ok := findTableRow(entries); ok {
		return nil, fmt.Errorf("line %d: %q looks like a row of a table; name the column with -column, or put double quotes around each value that has a separator in it", row.line, row.text)
	}
	if first := &entries[0]; heading.MatchString(first.text) {
		first.err = fmt.Errorf("%q looks like a heading; remove it or give -column %[1]q, or if it is a customer, move it down", first.text)
	}
	return entries, nil
}

// heading matches a text that has only the words of which headings are made,
// such as "Customer ID" and "e-mail", or that ends as a database's column
// does, or in a colon.
var heading = regexp.MustCompile(`(?i)^((customer|client|company|account|user|licen[cs]ee?|order|serial|id|no|number|key|code|name|e-?mail|address|value|text|list|length|row|label)s?[ _.-]*)+$|_(id|ref|no|number|key|code|name)$|:$`)

// parseLines returns a value for each line that is not blank, after the first
// skip lines. A spreadsheet puts some values in quotes even when it saves one
// column.
func parseLines(content string, skip int) []entry {
	var entries []entry
	for i, line := range strings.Split(content, "\n") {
		e := entry{line: i + 1, text: text.Normalize(line)}
		if i < skip {
			continue
		}
		if strings.HasPrefix(e.text, `"`) {
			e = unquote(e)
		}
		if e.text != "" {
			entries = append(entries, e)
		}
	}
	return entries
}

func unquote(e entry) entry {
	cells, err := newReader(e.text, '\t').Read()
	if err != nil || len(cells) > 1 {
		e.err = errors.New("the line starts with a double quote, and is not one quoted value; mend its quotes")
		return e
	}
	e.text, e.quoted = text.Normalize(cells[0]), true
	return e
}

// surelyCells matches a separator that no name has in it.
var surelyCells = regexp.MustCompile(`[\t;|]|,([^ ]|$)`)

// findTableRow returns a line that shows a list to have columns. A comma and a
// space may be part of a name, as in "Acme, Inc.", so that counts only if at
// least two lines, and half of all, have it.
func findTableRow(entries []entry) (row entry, ok bool) {
	var withComma []entry
	for _, e := range entries {
		switch {
		case e.quoted:
		case surelyCells.MatchString(e.text):
			return e, true
		case strings.Contains(e.text, ","):
			withComma = append(withComma, e)
		}
	}
	if len(withComma) >= 2 && 2*len(withComma) >= len(entries) {
		return withComma[0], true
	}
	return entry{}, false
}
