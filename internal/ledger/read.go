package ledger

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"

	"github.com/gowm/gowm/mark"
)

const (
	// bufferSize is how much of a file is in memory at once.
	bufferSize = 1 << 20

	// A file that has so many bad pieces before its first line, or so many bytes in
	// them, is taken for no ledger, and is read no further.
	maxBadPieces = 1000
	maxBadBytes  = 16 << 20

	// Junk is what does not even look like a line. Only so many rows of it are listed.
	maxJunkRows = 1000
)

var errMoreJunk = errors.New("this and many more lines are not a ledger's, and the rest of them are not listed; remove what was added to the file")

// Read reads ledgers as one. It authenticates the lines whose keys are given.
// It fails if a file cannot be read, or has text but no line that gowm wrote.
func Read(keys []*mark.Key, paths ...string) (*Ledger, error) {
	macKeys := map[string]macKey{}
	for _, key := range keys {
		macKeys[key.Fingerprint()] = newMACKey(key)
	}
	l := new(Ledger)
	for _, path := range paths {
		f, err := os.Open(path)
		if err != nil {
			// It is not wrapped, or a caller would take it for a suspect that is missing.
			return nil, fmt.Errorf("cannot read the ledger: %v; name the file in which the copies were recorded", err)
		}
		r := &reader{ledger: l, file: path, keys: macKeys}
		err = r.read(bufio.NewReaderSize(f, bufferSize))
		f.Close()
		if err != nil {
			return nil, err
		}
	}
	return l, nil
}

// A reader adds the lines of one file to a ledger. It keeps its position, so it can
// go on when the file has grown.
type reader struct {
	ledger *Ledger
	file   string
	keys   map[string]macKey // by fingerprint

	offset int64 // how many bytes have been read
	rows   int   // how many line ends they have
	midRow bool  // they do not end with one
	wide   bool  // the last line was in UTF-16

	isLedger     bool // some line has a right checksum
	firstProblem *Problem
	badPieces    int
	badBytes     int
	junkRows     int
	lastJunkRow  int
}

// read adds the lines in src, which has the file from r.offset on. Its buffer must
// be larger than maxPiece+lookahead, or than the rest of the file.
func (r *reader) read(src *bufio.Reader) error {
	fromStart := r.offset == 0
	for atEnd := false; !atEnd && !r.givesUp(); {
		data, err := src.Peek(src.Size())
		atEnd = err == io.EOF
		if err != nil && !atEnd {
			return fmt.Errorf("cannot read the ledger: %w", err)
		}
		src.Discard(r.readBuffer(data, atEnd))
	}
	if fromStart && !r.isLedger && r.firstProblem != nil {
		return fmt.Errorf("%s is not a ledger that gowm can use; name one that gowm wrote, with a copy on each line\n%v", r.file, r.firstProblem)
	}
	return nil
}

// givesUp reports whether enough has been read to tell that the file is no ledger.
func (r *reader) givesUp() bool {
	return !r.isLedger && (r.badPieces > maxBadPieces || r.badBytes > maxBadBytes)
}

// A decoded is a piece, and what it holds: a line, a fault, or neither.
type decoded struct {
	piece piece
	line  *Line
	err   error
}

// readBuffer adds the lines in data, and returns how many bytes it used. Unless the
// file ends there, it leaves some, since the last line may not be whole.
func (r *reader) readBuffer(data []byte, atEnd bool) (used int) {
	// A batch is small enough that a file of many short rows takes little memory.
	const maxBatch = 1024
	reserve := maxPiece + lookahead
	if atEnd {
		reserve = 0
	}
	var batch []decoded
	for len(data)-used > reserve && !r.givesUp() {
		batch = batch[:0]
		for len(data)-used > reserve && len(batch) < maxBatch {
			p := nextPiece(data[used:])
			batch = append(batch, decoded{piece: p})
			used += len(p)
		}
		r.decodeAll(batch)
		for _, d := range batch {
			r.take(d)
		}
	}
	return used
}

// decodeAll decodes a batch of pieces, on every core.
func (r *reader) decodeAll(batch []decoded) {
	workers := min(runtime.GOMAXPROCS(0), len(batch))
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			for i := worker; i < len(batch); i += workers {
				d := &batch[i]
				d.line, d.err = d.piece.decode(r.keys)
			}
		})
	}
	group.Wait()
}

// take adds the next piece's line or problem to the ledger, and moves past it.
func (r *reader) take(d decoded) {
	number := r.rows + 1
	switch {
	case d.line != nil:
		d.line.File = r.file
		d.line.Number = number
		r.ledger.add(d.line)
		r.isLedger = true
	case d.err == errNoLine:
		r.reportJunk(number)
	case d.err != nil:
		r.report(number, d.err)
		r.isLedger = r.isLedger || d.err == errForged
	}
	if d.err != nil {
		r.badPieces++
		r.badBytes += len(d.piece)
	}
	if d.line != nil || d.err != nil {
		r.wide = d.piece.isWide()
	}

	r.offset += int64(len(d.piece))
	r.midRow = !d.piece.endsRow()
	r.rows += d.piece.lineEnds()
}

// reportJunk reports a row that is no line, once however long it is. Past maxJunkRows
// such rows, it only counts them.
func (r *reader) reportJunk(number int) {
	if number == r.lastJunkRow {
		return
	}
	r.lastJunkRow = number
	r.junkRows++
	switch {
	case r.junkRows < maxJunkRows:
		r.report(number, errNoLine)
	case r.junkRows == maxJunkRows:
		r.report(number, errMoreJunk)
	}
}

func (r *reader) report(number int, err error) {
	p := Problem{File: r.file, Number: number, Changed: err == errChanged || err == errForged, Err: err}
	r.ledger.Problems = append(r.ledger.Problems, p)
	if r.firstProblem == nil {
		r.firstProblem = &p
	}
}
