// Package reftable reads the refs of one file in git's reftable format, which git's
// own technical/reftable defines. The file may be a suspect's.
//
// After a header come blocks. Each has a type, a length, records, and a table of offsets
// that only speeds up a search. The blocks of refs come first, and the others, which
// hold logs and indexes, are not read.
package reftable

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
)

// Signature is what a table starts with, before its version.
const Signature = "REFT"

// A few bytes of a table can stand for a long name, so these bound what Parse returns.
const (
	maxRefs      = 1 << 20
	maxNameBytes = 64 << 20 // of all names together
)

var errMalformed = errors.New("malformed reftable")

// A Ref is a name for an object, or for another ref. It has neither if it was deleted.
type Ref struct {
	Name   string
	ID     string // in hexadecimal; for an annotated tag, that of what it names
	Target string // the name of another ref
}

// The kinds of value that a record may have.
const (
	deletedRef  = 0
	plainRef    = 1 // an id
	peeledRef   = 2 // the id of a tag, and that of what it names
	symbolicRef = 3 // the name of another ref
)

// Parse returns the refs of one table, with those that it deletes.
func Parse(data []byte) ([]Ref, error) {
	const (
		shortestTable = 92 // a header and a footer
		blockHeader   = 4  // a type, and a length of three bytes
		offsetSize    = 3
	)
	if len(data) < shortestTable || !bytes.HasPrefix(data, []byte(Signature)) {
		return nil, errMalformed
	}
	t := &tableReader{idSize: 20, room: maxNameBytes}
	at := 24
	if version := data[len(Signature)]; version == 2 { // which names its hash function
		if string(data[at:at+4]) == "s256" {
			t.idSize = 32
		}
		at += 4
	}

	// The length of the first block includes the file's header.
	for start := 0; at+blockHeader <= len(data) && data[at] == 'r'; start = at {
		end := start + int(binary.BigEndian.Uint32(data[at:])&0xffffff)
		if end > len(data) || end < at+blockHeader+2 {
			return nil, errMalformed
		}
		offsets := int(binary.BigEndian.Uint16(data[end-2:]))
		recordsEnd := end - 2 - offsets*offsetSize
		if recordsEnd < at+blockHeader {
			return nil, errMalformed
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
	refs   []Ref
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
		if shared > len(previous) || t.room < 0 || len(t.refs) > maxRefs {
			return errMalformed
		}
		r := Ref{Name: previous[:shared] + string(own)}
		switch sizeAndKind & 7 {
		case deletedRef:
		case plainRef:
			r.ID = hex.EncodeToString(t.take(t.idSize))
		case peeledRef:
			t.take(t.idSize)
			r.ID = hex.EncodeToString(t.take(t.idSize))
		case symbolicRef:
			r.Target = string(t.take(t.number()))
		default:
			t.malformed = true
		}
		if t.malformed {
			return errMalformed
		}
		t.refs = append(t.refs, r)
		previous = r.Name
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
