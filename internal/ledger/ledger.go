// Package ledger keeps the record of a vendor's copies, and traces a suspect to
// one of them by its hash or by its layout.
//
// A graph never runs, so whoever finds it can wipe it. Where a program's code
// lies cannot be changed so cheaply. A build therefore gives each copy its own
// order of packages, and records 256 landmarks of it: bits of code that hold a
// call or a reference to data. Finding them again takes only a search for bytes.
//
//	building   survey.go   a few links show which sites depend on the layout
//	           choose.go   the landmarks of one copy
//	           series.go   link, trace, check against the other lines, try again
//	           writer.go   append the line, once
//	tracing    ledger.go   read the lines
//	           search.go   find their sites in a suspect
//	           rule.go     decide between a mark and a candidate
//
// docs/ledger.md gives the rule and its reasons, and docs/format.md the line.
package ledger

import (
	"bytes"
	"fmt"
	"os"

	"github.com/gowm/gowm/internal/text"
)

// A Ledger holds the lines of any number of files. The zero Ledger has none.
// Once they are read, it is safe for concurrent use.
type Ledger struct {
	Damaged []Damage

	lines []*Line
	bySum map[string][]*Line
	sites siteSet
}

// A Damage is a line that cannot be used.
type Damage struct {
	File   string
	Number int
	Err    error
}

func (d Damage) String() string { return fmt.Sprintf("%s:%d: %v", d.File, d.Number, d.Err) }

// Read reads ledgers as one. It fails if a file has text but no line to use.
func Read(paths ...string) (*Ledger, error) {
	l := new(Ledger)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, fmt.Errorf("cannot read the ledger: %w", err)
		}
		if err := l.parseFile(path, data); err != nil {
			return nil, err
		}
	}
	return l, nil
}

func (l *Ledger) parseFile(path string, data []byte) error {
	lines, damaged := len(l.lines), len(l.Damaged)
	l.parse(path, 1, text.Decode(data))
	if len(l.lines) == lines && len(l.Damaged) > damaged {
		return fmt.Errorf("%s is not a ledger that gowm can use; name one that -ledger wrote, with a copy on each line\n%v", path, l.Damaged[damaged])
	}
	return nil
}

// parse adds the lines in data, of which the first has the given number.
func (l *Ledger) parse(path string, number int, data []byte) {
	for row := range bytes.Lines(data) {
		// Joining files can leave two lines on one, and a byte-order mark anywhere.
		for row = trim(row); len(row) > 0; {
			end := len(row)
			if i := bytes.Index(row[1:], []byte(lineStart)); i >= 0 {
				end = i + 1
			}
			line, err := decodeLine(trim(row[:end]))
			if err != nil {
				l.Damaged = append(l.Damaged, Damage{path, number, err})
			} else {
				line.File, line.Number = path, number
				l.add(line)
			}
			row = row[end:]
		}
		number++
	}
}

// trim also drops the Ctrl-Z with which Windows' copy ends what it joins.
func trim(b []byte) []byte { return bytes.Trim(b, " \t\r\n\x1a"+text.BOM) }

// add adds a line, unless it is of a copy that l has.
func (l *Ledger) add(line *Line) {
	if l.find(line) != nil {
		return
	}
	if l.bySum == nil {
		l.bySum = map[string][]*Line{}
	}
	l.lines, l.bySum[line.SHA256] = append(l.lines, line), append(l.bySum[line.SHA256], line)
	line.sites = make([]int32, len(line.landmarks))
	for i, m := range line.landmarks {
		line.sites[i] = l.sites.add(m.site())
	}
}

// find returns the line that l has for the same copy as line, or nil.
func (l *Ledger) find(line *Line) *Line {
	for _, old := range l.bySum[line.SHA256] {
		if old.Value == line.Value {
			return old
		}
	}
	return nil
}
