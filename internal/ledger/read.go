package ledger

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/gowm/gowm/internal/text"
)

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
		f, err := os.Open(path)
		if err != nil {
			// It is not wrapped, or a caller would take it for a suspect that is missing.
			return nil, fmt.Errorf("cannot read the ledger: %v; name the file in which the copies were recorded", err)
		}
		r := bufio.NewReaderSize(f, bufferSize)
		if isUTF16(r) {
			var data []byte
			data, err = io.ReadAll(r)
			r.Reset(bytes.NewReader(text.Decode(data)))
		}
		err = cmp.Or(err, l.parse(r, &position{file: path}))
		f.Close()
		if err != nil {
			return nil, err
		}
	}
	return l, nil
}

// bufferSize is far more than a line's.
const bufferSize = 256 << 10

// isUTF16 reports whether r starts as a ledger does once PowerShell has copied it.
func isUTF16(r *bufio.Reader) bool {
	head, _ := r.Peek(16)
	return bytes.Contains(head, []byte("{\x00\"\x00"))
}

// A position says how much of a file has been read.
type position struct {
	file    string
	offset  int64
	ends    int  // how many line ends come before it
	midLine bool // no line end comes just before it
}

// parse adds the lines in r, which has a file from p on, and moves p past them.
func (l *Ledger) parse(r *bufio.Reader, p *position) error {
	first, used, damaged := p.offset == 0, 0, len(l.Damaged)
	for {
		row, err := r.ReadSlice('\n')
		if err != nil && err != io.EOF && err != bufio.ErrBufferFull {
			return fmt.Errorf("cannot read the ledger: %w", err)
		}
		if len(row) == 0 {
			break
		}
		used += l.parseRow(row, p.file, p.ends+1)
		p.offset, p.midLine = p.offset+int64(len(row)), err != nil
		if !p.midLine {
			p.ends++
		}
	}
	if first && used == 0 && len(l.Damaged) > damaged {
		return fmt.Errorf("%s is not a ledger that gowm can use; name one that gowm wrote, with a copy on each line\n%v", p.file, l.Damaged[damaged])
	}
	return nil
}

// parseRow adds the lines between two line ends, and returns how many were sound.
// Joining files can leave two there, and a byte-order mark before either.
func (l *Ledger) parseRow(row []byte, file string, number int) (sound int) {
	for row = trim(row); len(row) > 0; {
		end := len(row)
		if i := bytes.Index(row[1:], []byte(lineStart)); i >= 0 {
			end = i + 1
		}
		if line, err := decodeLine(trim(row[:end])); err != nil {
			l.Damaged = append(l.Damaged, Damage{file, number, err})
		} else {
			line.File, line.Number = file, number
			l.add(line)
			sound++
		}
		row = row[end:]
	}
	return sound
}

// trim also drops what makes lines into an array, and the Ctrl-Z with which
// Windows' copy ends what it joins.
func trim(b []byte) []byte { return bytes.Trim(b, " \t\r\n[],\x1a"+text.BOM) }
