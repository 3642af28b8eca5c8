package ledger

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/gowm/gowm/internal/text"
)

// This file cuts a ledger's bytes into pieces that each hold at most one line.
//
// Line ends are not enough for that. People join ledgers that lack a final line end,
// turn them into JSON arrays, and join files that PowerShell saved as UTF-16 to
// others in UTF-8. So a piece also ends wherever a JSON object starts.

const (
	// maxPiece is room for the longest line, reformatted and in UTF-16.
	maxPiece = 4 * maxLineSize

	// lookahead is how many bytes it takes to recognise the start of a line.
	lookahead = 16

	// wideStart is how a line starts in UTF-16. In big-endian order, a zero comes first.
	wideStart = "{\x00\"\x00"
)

// A piece is one line, or some bytes between lines.
type piece []byte

// nextPiece returns the piece that data starts with. Unless the file ends with data,
// that must hold maxPiece+lookahead bytes.
func nextPiece(data []byte) piece {
	limit := min(len(data), maxPiece)
	if piece(data).isWide() {
		// In UTF-16, the byte of a line end can be half of a letter. The closing brace
		// is a safer end.
		end := nextStart(data, limit)
		if i := bytes.LastIndex(data[:end], []byte("\x00}")); i >= 0 {
			end = i + 2
		}
		return data[:end]
	}
	rowEnd := limit
	if i := bytes.IndexByte(data[:limit], '\n'); i >= 0 {
		rowEnd = i + 1
	}
	if string(piece(data[:rowEnd]).trim()) == "{" {
		// A tool such as jq has put each field on a row of its own.
		if end, ok := endOfObject(data[:limit]); ok {
			return data[:end]
		}
	}
	return data[:nextStart(data, rowEnd)]
}

// endOfObject returns where the JSON object ends that starts at the first brace in
// data. It reports false if there is no whole object.
func endOfObject(data []byte) (end int, ok bool) {
	start := bytes.IndexByte(data, '{')
	decoder := json.NewDecoder(bytes.NewReader(data[start:]))
	err := decoder.Decode(new(json.RawMessage))
	return start + int(decoder.InputOffset()), err == nil
}

// nextStart returns the first offset after 0 at which a line starts in data, or
// else limit.
func nextStart(data []byte, limit int) int {
	for at := 1; at < limit; at++ {
		i := bytes.IndexByte(data[at:limit], '{')
		if i < 0 {
			break
		}
		at += i
		if startsLine(data[:at], data[at:min(at+lookahead, len(data))]) {
			return at
		}
	}
	return limit
}

// startsLine reports whether the brace that from begins with opens a line. It may
// instead open a line's evidence, or be a part of a customer's name.
func startsLine(before, from []byte) bool {
	from = bytes.ReplaceAll(from, []byte{0}, nil) // for ASCII, this undoes UTF-16
	if bytes.HasPrefix(from, []byte(`{"versi`)) {
		return true
	}
	// A tool may have sorted the fields. No string holds a brace, a quote and a letter.
	opensObject := len(from) > 2 && from[1] == '"' && 'a' <= from[2] && from[2] <= 'z'
	isFieldValue := bytes.HasSuffix(bytes.TrimRight(before, " \x00"), []byte(":"))
	return opensObject && !isFieldValue
}

// isWide reports whether p starts with a line in UTF-16.
func (p piece) isWide() bool { return bytes.HasPrefix(p, []byte(wideStart)) }

// endsRow reports whether p ends with a line end: LF, or CR alone.
func (p piece) endsRow() bool {
	return !p.isWide() && (bytes.HasSuffix(p, []byte("\n")) || bytes.HasSuffix(p, []byte("\r")))
}

// lineEnds returns how many rows end in p.
func (p piece) lineEnds() int {
	switch {
	case p.isWide():
		return 0 // its line end is in the next piece
	case p.endsRow():
		return 1 // only an indented line has more, and that ends with its brace
	}
	return bytes.Count(p, []byte("\n"))
}

// trim returns p without what may stand between lines: white space, the punctuation
// of an array, byte-order marks, the zeros of UTF-16, and the Ctrl-Z with which
// Windows' copy ends what it joins.
func (p piece) trim() piece {
	between := []byte(" \t\r\n[],\x1a\x00\xff\xfe" + text.BOM)
	for len(p) > 0 && slices.Contains(between, p[0]) {
		p = p[1:]
	}
	for len(p) > 0 && slices.Contains(between, p[len(p)-1]) {
		p = p[:len(p)-1]
	}
	return p
}

// decode returns the line in p. It returns neither a line nor an error if p has
// only what may stand between lines.
func (p piece) decode(keys map[string]macKey) (*Line, error) {
	// A crash can leave zeros in the place of a line. UTF-16 has no such run.
	zeroed := bytes.Contains(p, []byte("\x00\x00\x00\x00"))
	p = p.trim()
	switch {
	case len(p) == 0 && zeroed:
		return nil, errNoLine
	case len(p) == 0:
		return nil, nil
	case p[0] != '{':
		return nil, errNoLine
	case !p.isWide():
		return decodeLine(p, keys)
	}
	// The piece runs from brace to brace, and so lacks one zero: the last in
	// little-endian order, or the first in big-endian. The checksum tells which.
	line, err := decodeLine(text.DecodeUnicode(slices.Concat(p, piece{0})), keys)
	if err == errChanged || err == errNoLine {
		return decodeLine(text.DecodeUnicode(slices.Concat(piece{0}, p)), keys)
	}
	return line, err
}
