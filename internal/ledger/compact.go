package ledger

import (
	"bytes"
	"encoding/base64"
	"strconv"
	"unicode/utf8"
)

// This file reads a line that is spelled just as gowm writes it: with no spaces, and no
// escapes in its strings. That is nearly every line, and package json takes many times
// as long over one. Any other line is left to package json.

// readCompact fills r from a line, and reports whether the line is of that form.
// If it is not, r may be partly filled.
func (r *record) readCompact(line []byte) bool {
	c := &cursor{rest: line}
	c.object(func(name []byte) { r.readField(c, name) })
	return !c.failed && len(c.rest) == 0
}

// readField reads the value of the field that has the given name.
func (r *record) readField(c *cursor, name []byte) {
	switch string(name) {
	case "version":
		r.Version = int(c.number())
	case "kind":
		r.Kind = Kind(c.text())
	case "w":
		r.W = c.text()
	case "text":
		r.Text = c.text()
	case "time":
		r.Time = c.text()
	case "key":
		r.Key = c.text()
	case "program":
		r.Program = c.text()
	case "target":
		r.Target = c.text()
	case "release":
		r.Release = c.text()
	case "sha256":
		r.SHA256 = c.text()
	case "evidence":
		r.Evidence = c.evidence()
	case "mac":
		r.MAC = c.text()
	case "check":
		r.Check = c.text()
	default:
		r.readOldField(c, name)
	}
}

// A cursor reads compact JSON from front to back. Once it has met anything else, it has
// failed, and what it returns means nothing.
type cursor struct {
	rest   []byte
	failed bool
}

// skip moves past the next byte if that is b, and reports whether it is.
func (c *cursor) skip(b byte) bool {
	if len(c.rest) == 0 || c.rest[0] != b {
		return false
	}
	c.rest = c.rest[1:]
	return true
}

// require makes c fail, unless ok.
func (c *cursor) require(ok bool) {
	if !ok {
		c.failed = true
	}
}

// object reads an object. For each field it calls readValue, with c at the value.
func (c *cursor) object(readValue func(name []byte)) {
	c.require(c.skip('{'))
	for more := true; more && !c.failed; more = c.skip(',') {
		name := c.plainString()
		c.require(c.skip(':'))
		readValue(name)
	}
	c.require(c.skip('}'))
}

// quoted returns the bytes between the next two quotes.
func (c *cursor) quoted() []byte {
	c.require(c.skip('"'))
	content, rest, closed := bytes.Cut(c.rest, []byte(`"`))
	c.require(closed)
	c.rest = rest
	return content
}

// plainString reads a string of UTF-8 that has no escapes and no control characters.
func (c *cursor) plainString() []byte {
	content := c.quoted()
	c.require(utf8.Valid(content))
	for _, b := range content {
		c.require(b >= ' ' && b != '\\')
	}
	return content
}

func (c *cursor) text() string { return string(c.plainString()) }

// base64 reads a string of base64, and returns the bytes that it stands for.
func (c *cursor) base64() []byte {
	digits := c.quoted()
	content := make([]byte, base64.StdEncoding.DecodedLen(len(digits)))
	size, err := base64.StdEncoding.Decode(content, digits)
	c.require(err == nil)
	return content[:size]
}

// number reads a whole number of up to 31 bits, with no sign and no leading zero.
func (c *cursor) number() int64 {
	size := 0
	for size < len(c.rest) && '0' <= c.rest[size] && c.rest[size] <= '9' {
		size++
	}
	number, err := strconv.ParseInt(string(c.rest[:size]), 10, 32)
	c.require(err == nil && (size == 1 || c.rest[0] != '0'))
	c.rest = c.rest[size:]
	return number
}

// evidence reads an object of numbers and strings of base64.
func (c *cursor) evidence() Evidence {
	e := newEvidence()
	c.object(func(name []byte) {
		if bytes.HasPrefix(c.rest, []byte(`"`)) {
			e.Bytes[string(name)] = c.base64()
		} else {
			e.Numbers[string(name)] = c.number()
		}
	})
	return e
}
