package ledger

import (
	"bytes"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

const (
	formatVersion = 3 // that of new lines
	maxLineSize   = 16 << 10
	macSize       = 16
)

var (
	errNoLine   = errors.New("the line is cut short, or is not a ledger's; restore it from a backup, if that has it")
	errChanged  = errors.New("the line has been changed since gowm wrote it; restore it from a backup")
	errForged   = errors.New("the line has been changed since gowm wrote it, as the key shows, though its checksum is right; restore it from a backup")
	errBadValue = errors.New("the line has a value that gowm never writes; restore it from a backup")
)

// A record is a line as JSON has it.
type record struct {
	Version  int      `json:"version"`
	Kind     Kind     `json:"kind"`
	W        string   `json:"w,omitempty"`
	Text     string   `json:"text,omitempty"`
	Time     string   `json:"time"`
	Key      string   `json:"key"`
	Program  string   `json:"program"`
	Target   string   `json:"target"`
	Release  string   `json:"release"`
	SHA256   string   `json:"sha256"`
	Evidence Evidence `json:"evidence,omitzero"`
	MAC      string   `json:"mac"`
	Check    string   `json:"check"`

	oldFields
}

// writeMessage writes the bytes that the MAC and the checksum are taken over. They
// come from the fields and not from their text, so a tool may reformat a line. Each
// item follows its length, so no two lines give the same message.
func (r *record) writeMessage(w io.Writer) {
	pending := make([]byte, 0, 512) // short items, gathered so that the hash gets few writes
	add := func(items ...string) {
		for _, item := range items {
			pending = binary.BigEndian.AppendUint32(pending, uint32(len(item)))
			pending = append(pending, item...)
		}
	}
	add(strconv.Itoa(r.Version), string(r.Kind), r.W, r.Text, strconv.FormatInt(r.seconds(), 10))
	add(r.Key, r.Program, r.Target, r.Release, r.SHA256)
	add(strconv.Itoa(len(r.Evidence.Numbers)))
	for _, name := range sortedNames(r.Evidence.Numbers) {
		add(name, strconv.FormatInt(r.Evidence.Numbers[name], 10))
	}
	for _, name := range sortedNames(r.Evidence.Bytes) {
		content := r.Evidence.Bytes[name]
		add(name)
		w.Write(binary.BigEndian.AppendUint32(pending, uint32(len(content))))
		w.Write(content)
		pending = pending[:0]
	}
	w.Write(pending)
}

// seconds returns the record's time in seconds since 1970. A text that is no time
// gives year 1, and so a wrong checksum.
func (r *record) seconds() int64 {
	made, _ := time.Parse(time.RFC3339, r.Time)
	return made.Unix()
}

// checksum returns the CRC of the message and the MAC. It guards against accidents,
// such as one changed digit, which would name another customer.
func (r *record) checksum() string {
	crc := crc32.NewIEEE()
	r.writeMessage(crc)
	io.WriteString(crc, r.MAC)
	return hex.EncodeToString(crc.Sum(nil))
}

// A macKey authenticates the lines that are written under one vendor's key.
type macKey []byte

func newMACKey(key *mark.Key) macKey {
	derived, err := hkdf.Key(sha256.New, key.File(), nil, "gowm v3 ledger line", sha256.Size)
	if err != nil {
		panic(err) // only a bad length can fail
	}
	return derived
}

// sign returns the MAC that r should have.
func (k macKey) sign(r *record) string {
	mac := hmac.New(sha256.New, k)
	r.writeMessage(mac)
	return hex.EncodeToString(mac.Sum(nil)[:macSize])
}

// signed reports whether r has the MAC that it should have.
func (k macKey) signed(r *record) bool { return hmac.Equal([]byte(r.MAC), []byte(k.sign(r))) }

// record returns a line of the current version in the form that JSON has.
func (l *Line) record() *record {
	r := &record{
		Version: l.Version, Kind: l.Kind, Text: l.Value.Text(), Time: l.Time, Key: l.Key,
		Program: l.Program, Target: l.Target, Release: l.Release, SHA256: l.SHA256,
		Evidence: l.Evidence, MAC: l.mac,
	}
	if r.Text == "" {
		r.W = l.Value.String()
	}
	return r
}

// encode returns the text of a new line, with its MAC, its checksum and its line end.
func (l *Line) encode(key macKey) ([]byte, error) {
	r := l.record()
	r.MAC = key.sign(r)
	r.Check = r.checksum()

	var data bytes.Buffer
	encoder := json.NewEncoder(&data)
	encoder.SetEscapeHTML(false) // so that grep finds "A & B"
	if err := encoder.Encode(r); err != nil {
		return nil, err
	}
	if data.Len() > maxLineSize {
		return nil, errors.New("the program's name is too long for a line of the ledger; shorten it")
	}
	return data.Bytes(), nil
}

// decodeLine reads and checks one line of any version. It checks the MAC too, if
// keys has the line's key under its fingerprint.
func decodeLine(data []byte, keys map[string]macKey) (*Line, error) {
	var r record
	syntaxErr := r.unmarshal(data)
	switch {
	case r.Version > formatVersion:
		return nil, fmt.Errorf("the line is of version %d; upgrade gowm", r.Version)
	case r.SHA256 == "":
		return nil, errNoLine
	case syntaxErr != nil || r.Version < 1:
		return nil, errChanged
	}

	authenticated := false
	if r.Version < formatVersion {
		if r.Check != r.oldChecksum() {
			return nil, errChanged
		}
		r.upgrade()
	} else {
		if r.Check != r.checksum() {
			return nil, errChanged
		}
		key := keys[r.Key]
		if key != nil && !key.signed(&r) {
			return nil, errForged
		}
		authenticated = key != nil
	}

	if !slices.Contains(kinds, r.Kind) {
		return nil, fmt.Errorf("the line is of the kind %q; upgrade gowm", r.Kind)
	}
	value, err := r.value()
	if err != nil {
		return nil, errBadValue
	}
	if _, err := time.Parse(time.RFC3339, r.Time); err != nil {
		r.Time = ""
	}
	return &Line{
		Version: r.Version, Kind: r.Kind, Value: value, Time: r.Time, Key: r.Key,
		Program: r.Program, Target: r.Target, Release: r.Release, SHA256: r.SHA256,
		Evidence: r.Evidence, Authenticated: authenticated, mac: r.MAC, check: r.Check,
	}, nil
}

// unmarshal fills r from a line in any form that JSON allows.
func (r *record) unmarshal(data []byte) error {
	if r.readCompact(data) {
		return nil
	}
	*r = record{}
	return json.Unmarshal(text.Decode(data), r)
}

func (r *record) value() (mark.Value, error) {
	switch {
	case r.W == "":
		return mark.Text(r.Text)
	case r.Text == "":
		return mark.ParseNumber(r.W)
	}
	return mark.Value{}, errBadValue
}
