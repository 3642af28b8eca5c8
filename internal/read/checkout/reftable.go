package checkout

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"path/filepath"
	"slices"
)

// This file reads one ref from git's reftable format, which git's own
// Documentation/technical/reftable.adoc sets out. A table starts with blocks of
// records, in the order of the refs' names. Its logs and indexes are not needed.

// The kinds of value that a record has.
const (
	deletedRef   = 0
	plainRef     = 1
	annotatedTag = 2 // two ids: the tag, and what it points to
	symbolicRef  = 3
)

// readTableRef is readRef for the tables in dir, which are listed oldest first.
func readTableRef(dir string, tables []string, name string) string {
	for _, table := range slices.Backward(tables) {
		data := readFile(filepath.Join(dir, filepath.Base(table)))
		if value, found := findInTable(data, name); found {
			return value
		}
	}
	return ""
}

// findInTable returns the value that a table gives a ref, which is "" if it deletes it.
func findInTable(table []byte, name string) (value string, found bool) {
	const (
		blockHeaderSize = 4 // the letter r, and the block's length
		restartSize     = 3 // of each offset at the end of a block
	)
	headerSize, idSize, ok := readTableHeader(table)
	if !ok {
		return "", false
	}

	// The first block counts the table's header as part of itself.
	start := 0
	at := headerSize
	for at+blockHeaderSize <= len(table) && table[at] == 'r' {
		end := start + int(binary.BigEndian.Uint32(table[at:])&0xffffff)
		recordsStart := at + blockHeaderSize
		if end < recordsStart+2 || end > len(table) {
			break
		}
		restarts := int(binary.BigEndian.Uint16(table[end-2:]))
		recordsEnd := end - 2 - restartSize*restarts
		if recordsEnd < recordsStart {
			break
		}
		if value, found := findInRecords(table[recordsStart:recordsEnd], idSize, name); found {
			return value, true
		}

		// Zeros may pad a block to a round size.
		start = len(table) - len(bytes.TrimLeft(table[end:], "\x00"))
		at = start
	}
	return "", false
}

// readTableHeader returns the sizes of a table's header and of its objects' ids.
func readTableHeader(table []byte) (headerSize, idSize int, ok bool) {
	switch {
	case len(table) < 28:
		return 0, 0, false
	case bytes.HasPrefix(table, []byte("REFT\x01")):
		return 24, 20, true
	case !bytes.HasPrefix(table, []byte("REFT\x02")):
		return 0, 0, false
	case string(table[24:28]) == "s256":
		return 28, 32, true
	}
	return 28, 20, true
}

// findInRecords is findInTable for the records of one block.
func findInRecords(records []byte, idSize int, want string) (value string, found bool) {
	r := recordReader{rest: records}
	var name []byte
	for len(r.rest) > 0 {
		// A name is written as how much it shares with the last, and then the rest.
		shared := r.number()
		lengthAndKind := r.number()
		if shared > len(name) {
			break
		}
		name = append(name[:shared], r.bytes(lengthAndKind>>3)...)
		r.number() // when the ref was written

		switch lengthAndKind & 7 {
		case deletedRef:
			value = ""
		case plainRef:
			value = hex.EncodeToString(r.bytes(idSize))
		case annotatedTag:
			r.bytes(idSize)
			value = hex.EncodeToString(r.bytes(idSize))
		case symbolicRef:
			value = symbolicPrefix + string(r.bytes(r.number()))
		default:
			return "", false
		}
		if string(name) == want {
			return value, true
		}
	}
	return "", false
}

// A recordReader takes fields from the front of a block. If the block is damaged, it
// drops the rest, and every later field is empty.
type recordReader struct{ rest []byte }

func (r *recordReader) bytes(n int) []byte {
	if n > len(r.rest) {
		r.rest = nil
		return nil
	}
	field := r.rest[:n]
	r.rest = r.rest[n:]
	return field
}

// number reads seven bits from each byte, the highest first, while the top bit is set.
// Each further byte also adds one, so that no number has two spellings.
func (r *recordReader) number() int {
	n := 0
	for len(r.rest) > 0 && n < 1<<23 {
		b := r.bytes(1)[0]
		n = n<<7 | int(b&0x7f)
		if b&0x80 == 0 {
			return n
		}
		n++
	}
	r.rest = nil
	return 0
}
