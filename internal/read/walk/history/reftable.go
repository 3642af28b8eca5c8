package history

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"

	"github.com/gowm/gowm/internal/read/walk/input"
)

// This file reads the refs of a reftable, as git's technical/reftable defines it. After
// a header come blocks. Each has a type, a length, records, and a table of offsets
// that only speeds up a search. The blocks of refs come first.

var errReftable = errors.New("malformed reftable")

// The kinds of value that a record may have.
const (
	deletedRef  = 0
	plainRef    = 1 // an id
	peeledRef   = 2 // the id of a tag, and that of what it names
	symbolicRef = 3 // the name of another ref
)

// parseReftable returns the refs of one table, with those that it deletes.
func parseReftable(data []byte) ([]ref, error) {
	const (
		shortestTable = 92 // a header and a footer
		blockHeader   = 4  // a type, and a length of three bytes
		offsetSize    = 3
	)
	if len(data) < shortestTable {
		return nil, errReftable
	}
	t := &tableReader{idSize: 20, room: maxRefsFile}
	at := 24
	if version := data[4]; version == 2 { // which names its hash function
		if string(data[at:at+4]) == "s256" {
			t.idSize = 32
		}
		at += 4
	}

	// The length of the first block includes the file's header.
	for start := 0; at+blockHeader <= len(data) && data[at] == 'r'; start = at {
		end := start + int(binary.BigEndian.Uint32(data[at:])&0xffffff)
		if end > len(data) || end < at+blockHeader+2 {
			return nil, errReftable
		}
		offsets := int(binary.BigEndian.Uint16(data[end-2:]))
		recordsEnd := end - 2 - offsets*offsetSize
		if recordsEnd < at+blockHeader {
			return nil, errReftable
		}
		if err := t.readBlock(data[at+blockHeader : recordsEnd]); err != nil {
			return nil, err
		}
		afterPadding := bytes.TrimLeft(data[end:], "\x00")
		at = len(data) - len(afterPadding)
	}
	return t.refs, nil
}

// A tableReader reads the records of a reftable.
type tableReader struct {
	idSize int
	refs   []ref
	room   int // how many more bytes the names may have, since each may repeat the last

	rest      []byte // of the current block
	malformed bool
}

// readBlock reads the records of one block.
func (t *tableReader) readBlock(records []byte) error {
	t.rest = records
	previous := ""
	for len(t.rest) > 0 {
		// A name is some of the one before it, and then bytes of its own.
		shared := t.number()
		sizeAndKind := t.number()
		own := t.take(sizeAndKind >> 3)
		t.number() // when it was written
		t.room -= shared + len(own)
		if shared > len(previous) || shared+len(own) > input.MaxName || t.room < 0 || len(t.refs) > maxRefs {
			return errReftable
		}
		r := ref{name: previous[:shared] + string(own)}
		switch sizeAndKind & 7 {
		case deletedRef:
		case plainRef:
			r.id = hex.EncodeToString(t.take(t.idSize))
		case peeledRef:
			r.id = hex.EncodeToString(t.take(t.idSize))
			t.take(t.idSize)
		case symbolicRef:
			r.target = string(t.take(t.number()))
		default:
			t.malformed = true
		}
		if t.malformed {
			return errReftable
		}
		t.refs = append(t.refs, r)
		previous = r.name
	}
	return nil
}

// take consumes n bytes. If there are not so many, it notes that and returns none.
func (t *tableReader) take(n int) []byte {
	if n > len(t.rest) {
		t.malformed = true
		return nil
	}
	taken := t.rest[:n]
	t.rest = t.rest[n:]
	return taken
}

// number consumes a number in git's spelling: seven bits to a byte, the highest first.
// A byte with its top bit set adds one, and is followed by another.
func (t *tableReader) number() int {
	const longest = 4 // bytes, which is more than any length in a table needs
	n := 0
	for range longest {
		b := t.take(1)
		if b == nil {
			return 0
		}
		n = n<<7 | int(b[0]&0x7f)
		if b[0]&0x80 == 0 {
			return n
		}
		n++
	}
	t.malformed = true
	return 0
}
