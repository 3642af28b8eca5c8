package ledger

import (
	"bytes"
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
	formatVersion = 1
	maxLineSize   = 8 << 10

	// lineStart is how every line begins. A string in JSON cannot hold it.
	lineStart = `{"version":`
)

// A Line is the record of one copy. docs/format.md specifies it.
type Line struct {
	File   string // the ledger that it was read from
	Number int    // in File, from 1

	Value   mark.Value
	Time    string // in UTC, as RFC 3339 has it
	Key     string // the key's fingerprint
	Program string
	Target  string // such as linux/amd64
	SHA256  string

	// These are zero for a copy that has no layout of its own.
	Needed    int   // how many landmarks a suspect must hold
	span      int64 // the size of the code that they lie in
	landmarks landmarkList
}

// Landmarks returns how many landmarks the line has.
func (l *Line) Landmarks() int { return l.landmarks.len() }

// A record is a line as JSON has it.
type record struct {
	Version   int    `json:"version"`
	W         string `json:"w,omitempty"`
	Text      string `json:"text,omitempty"`
	Time      string `json:"time"`
	Key       string `json:"key"`
	Program   string `json:"program"`
	Target    string `json:"target"`
	SHA256    string `json:"sha256"`
	Span      int64  `json:"span,omitempty"`
	Needed    int    `json:"needed,omitempty"`
	Landmarks []byte `json:"landmarks,omitempty"`
	Check     string `json:"check"`
}

// checksum guards against one changed digit, which would name another customer.
// It is of the fields and not of their text, so a tool may reformat a line. It
// leaves out the time, which tools like to respell and no match depends on.
func (r *record) checksum() string {
	fields := fmt.Appendf(nil, "%d\n%s\n%s\n%s\n%s\n%s\n%s\n%d\n%d\n", r.Version, r.W, r.Text, r.Key, r.Program, r.Target, r.SHA256, r.Span, r.Needed)
	return fmt.Sprintf("%08x", crc32.Update(crc32.ChecksumIEEE(fields), crc32.IEEETable, r.Landmarks))
}

// encode returns the line's text, with its line end.
func (l *Line) encode() ([]byte, error) {
	r := record{
		Version: formatVersion, Text: l.Value.Text(), Time: l.Time, Key: l.Key,
		Program: l.Program, Target: l.Target, SHA256: l.SHA256, Span: l.span, Needed: l.Needed, Landmarks: l.landmarks,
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
	case err != nil || r.Version != formatVersion || r.Check != r.checksum():
		return nil, errors.New("the line has been changed since gowm wrote it; restore it from a backup")
	}
	l := &Line{Time: r.Time, Key: r.Key, Program: r.Program, Target: r.Target, SHA256: r.SHA256, Needed: r.Needed, span: r.Span, landmarks: r.Landmarks}
	if r.W != "" {
		l.Value, err = mark.ParseNumber(r.W)
	} else {
		l.Value, err = mark.Text(r.Text)
	}
	badLayout := len(r.Landmarks) > 0 && (len(r.Landmarks)%8 != 0 || r.Needed < minNeeded || r.Needed > l.Landmarks() || r.Span <= 0)
	if err != nil || r.W != "" && r.Text != "" || badLayout {
		return nil, errors.New("the line has a value or a layout that gowm never writes; restore it from a backup")
	}
	return l, nil
}

// unmarshal is json.Unmarshal, but takes the landmarks out first if they are as
// gowm writes them. They are most of a ledger, and that is three times as fast.
func (r *record) unmarshal(data []byte) error {
	before, rest, _ := bytes.Cut(data, []byte(`,"landmarks":"`))
	digits, after, found := bytes.Cut(rest, []byte(`"`))
	if landmarks, err := base64.StdEncoding.AppendDecode(nil, digits); found && err == nil {
		r.Landmarks, data = landmarks, append(before[:len(before):len(before)], after...)
	}
	return json.Unmarshal(text.Decode(data), r)
}

func newLine(key *mark.Key, v mark.Value, p Program, sum [32]byte) *Line {
	return &Line{
		Value: v, Time: time.Now().UTC().Format(time.RFC3339), Key: key.Fingerprint(),
		Program: strings.ToValidUTF8(p.Name, "?"), Target: p.Target, SHA256: hex.EncodeToString(sum[:]),
	}
}
