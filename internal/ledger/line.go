package ledger

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"strings"
	"time"

	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

const (
	formatVersion = 2 // that of new lines
	maxLineSize   = 8 << 10

	// lineStart is how every line begins. A string in JSON cannot hold it.
	lineStart = `{"version":`
)

// A Line is the record of one copy. docs/format.md specifies it.
type Line struct {
	File   string // the ledger that it was read from
	Number int    // in File, from 1

	Version int
	Value   mark.Value
	Time    string // as RFC 3339 has it, or "" if a line of version 1 has anything else
	Key     string // the key's fingerprint
	Program string
	Target  string // such as linux/amd64
	SHA256  string

	// These are zero for a copy that has no layout of its own.
	landmarks landmarkList // one for each site
	Needed    int          // how many must match, for a mark by landmarks

	span int64 // in version 1, the size of the code that the sites lie in

	// These are of version 2.
	places      placeList
	later       int // how many sites lie in the later half of the code
	NeededParts int // how many must be in place, for a mark by place; 0 if there is no such mark
}

// Sites returns how many sites the line has.
func (l *Line) Sites() int { return l.landmarks.len() }

// Landmarks returns at how many sites the operand counts: those in the later half of
// the code, or all in version 1.
func (l *Line) Landmarks() int { return cmp.Or(l.later, l.Sites()) }

// Parts returns how many parts the line's sites are in.
func (l *Line) Parts() int { return l.places.partsFrom(0).len() }

// soundPlaces reports whether a line of version 2 has a place for each site, and
// asks of a suspect neither too little nor more than it has.
func (l *Line) soundPlaces() bool {
	return len(l.places) == placeSize*l.Sites() && 0 <= l.later && l.later <= l.Sites() &&
		(l.NeededParts == 0 && l.Needed <= l.later || minParts <= l.NeededParts && l.NeededParts <= l.Parts())
}

// A record is a line as JSON has it.
type record struct {
	Version     int    `json:"version"`
	W           string `json:"w,omitempty"`
	Text        string `json:"text,omitempty"`
	Time        string `json:"time"`
	Key         string `json:"key"`
	Program     string `json:"program"`
	Target      string `json:"target"`
	SHA256      string `json:"sha256"`
	Span        int64  `json:"span,omitempty"`
	Needed      int    `json:"needed,omitempty"`
	Later       int    `json:"later,omitempty"`
	NeededParts int    `json:"needed_parts,omitempty"`
	Landmarks   []byte `json:"landmarks,omitempty"`
	Places      []byte `json:"places,omitempty"`
	Check       string `json:"check"`
}

// checksum guards against one changed digit, which would name another customer.
// It is of the fields and not of their text, so a tool may reformat a line, and
// respell its time. Version 1 leaves the time out.
func (r *record) checksum() string {
	fields := fmt.Appendf(nil, "%d\n%s\n%s\n%s\n%s\n%s\n%s\n%d\n%d\n", r.Version, r.W, r.Text, r.Key, r.Program, r.Target, r.SHA256, r.Span, r.Needed)
	if r.Version > 1 {
		made, _ := time.Parse(time.RFC3339, r.Time) // any other text gives year 1, and so a wrong sum
		fields = append(fmt.Appendf(fields, "%d\n%d\n%d\n", made.Unix(), r.Later, r.NeededParts), r.Places...)
	}
	return fmt.Sprintf("%08x", crc32.Update(crc32.ChecksumIEEE(fields), crc32.IEEETable, r.Landmarks))
}

// encode returns the line's text, with its line end.
func (l *Line) encode() ([]byte, error) {
	r := record{
		Version: l.Version, Text: l.Value.Text(), Time: l.Time, Key: l.Key,
		Program: l.Program, Target: l.Target, SHA256: l.SHA256, Span: l.span, Needed: l.Needed, Landmarks: l.landmarks,
		Later: l.later, NeededParts: l.NeededParts, Places: l.places,
	}
	if r.Text == "" {
		r.W = l.Value.String()
	}
	r.Check = r.checksum()
	var data bytes.Buffer
	encoder := json.NewEncoder(&data)
	encoder.SetEscapeHTML(false) // so that grep finds "A & B"
	err := encoder.Encode(r)
	if data.Len() > maxLineSize {
		return nil, errors.New("the program's name is too long for a line of the ledger; shorten it")
	}
	return data.Bytes(), err
}

func decodeLine(data []byte) (*Line, error) {
	var r record
	err := r.unmarshal(data)
	switch {
	case r.Version > formatVersion:
		return nil, fmt.Errorf("the line is of version %d; upgrade gowm", r.Version)
	case r.SHA256 == "" || len(data) > maxLineSize:
		return nil, errors.New("the line is cut short, or is not a ledger's; restore it from a backup, if that has it")
	case err != nil || r.Version < 1 || r.Check != r.checksum():
		return nil, errors.New("the line has been changed since gowm wrote it; restore it from a backup")
	}
	l := &Line{Version: r.Version, Key: r.Key, Program: r.Program, Target: r.Target, SHA256: r.SHA256, Needed: r.Needed, span: r.Span, landmarks: r.Landmarks}
	if _, err := time.Parse(time.RFC3339, r.Time); err == nil {
		l.Time = r.Time
	}
	sound := r.Span > 0
	if r.Version > 1 { // in version 1 these fields would be outside the checksum
		l.places, l.later, l.NeededParts = r.Places, r.Later, r.NeededParts
		sound = l.soundPlaces()
	}
	if r.W != "" {
		l.Value, err = mark.ParseNumber(r.W)
	} else {
		l.Value, err = mark.Text(r.Text)
	}
	badLayout := len(l.landmarks)+len(l.places) > 0 && (len(r.Landmarks)%8 != 0 || r.Needed < minNeeded || r.Needed > l.Sites() || !sound)
	if err != nil || r.W != "" && r.Text != "" || badLayout {
		return nil, errors.New("the line has a value or a layout that gowm never writes; restore it from a backup")
	}
	return l, nil
}

// unmarshal is json.Unmarshal, but takes the landmarks and places out first if they
// are as gowm writes them. They are most of a ledger, and that is three times as fast.
func (r *record) unmarshal(data []byte) error {
	r.Landmarks, data = cutBase64(data, `,"landmarks":"`)
	r.Places, data = cutBase64(data, `,"places":"`)
	return json.Unmarshal(text.Decode(data), r)
}

// cutBase64 returns the bytes of the field that begins with start, and data without it.
func cutBase64(data []byte, start string) (field, rest []byte) {
	before, rest, _ := bytes.Cut(data, []byte(start))
	digits, after, found := bytes.Cut(rest, []byte(`"`))
	if field, err := base64.StdEncoding.AppendDecode(nil, digits); found && err == nil {
		return field, append(before[:len(before):len(before)], after...)
	}
	return nil, data
}

func newLine(key *mark.Key, v mark.Value, p Program, sum [32]byte) *Line {
	return &Line{
		Version: formatVersion, Value: v, Time: time.Now().UTC().Format(time.RFC3339), Key: key.Fingerprint(),
		Program: strings.ToValidUTF8(p.Name, "?"), Target: p.Target, SHA256: hex.EncodeToString(sum[:]),
	}
}
