// Package customers reads the list that -each is given, and checks all of it
// before any copy is made.
//
// With the column "ID" and the pattern "dist/{}/app", the file
//
//	Licences sold
//	Name;Id
//	"Acme; Inc."; 0042
//
// gives one customer: line 3, the text "0042" and the path "dist/0042/app".
//
// A copy with the wrong value names the wrong customer, so whatever could be
// read in two ways is refused. docs/lists.md has the rules.
package customers

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// A Customer is one entry of a list.
type Customer struct {
	Line  int        // counted from 1
	Value mark.Value // a text
	Path  string     // where the copy goes
}

// Read returns the customers of the list in data, in order. If column is "",
// the list has one value a line; otherwise it is a table with a header. A path
// is the pattern with the value in place of each "{}".
//
// The error has one line of text for each bad line of the list.
func Read(data []byte, column, pattern string) ([]Customer, error) {
	if !strings.Contains(pattern, placeholder) {
		return nil, errors.New("-o needs {} where the value goes, as in -o 'dist/{}/app'; if a tool such as GoReleaser sets -o, see docs/pipelines.md")
	}
	content, err := decode(data)
	if err != nil {
		return nil, err
	}
	entries, err := parse(content, text.Normalize(column))
	if err != nil {
		return nil, err
	}
	entries = dropCounts(entries)
	if len(entries) == 0 {
		return nil, errors.New("the list has no values")
	}

	isUTF8 := utf8.ValidString(content)
	taken := owners{}
	var list []Customer
	var problems []error
	for _, e := range entries {
		c, err := Customer{Line: e.line}, e.err
		if err == nil {
			c.Value, err = parseValue(e.text, isUTF8)
		}
		if err == nil {
			c.Path, err = Path(pattern, c.Value.Text())
		}
		if err == nil {
			err = taken.add(c)
		}
		if err != nil {
			problems = append(problems, fmt.Errorf("line %d: %w", e.line, err))
		}
		list = append(list, c)
	}
	if len(problems) > 0 {
		return nil, errors.Join(problems...)
	}
	return list, nil
}

// An entry is a line's value before it is checked, or the reason why the line
// has none.
type entry struct {
	line   int
	text   string // with an error, all of the row
	quoted bool   // whether it had a line to itself, in quotes
	err    error
}

func parse(content, column string) ([]entry, error) {
	if column != "" {
		return parseTable(content, column)
	}
	return parsePlain(content)
}
