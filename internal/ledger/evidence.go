package ledger

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
)

// MaxEvidence is how many bytes of evidence leave room in a line for the longest
// customer's id and release, and for any usual name of a program.
const MaxEvidence = 10_000

// Evidence is the part of a line that belongs to its kind: some numbers and some
// strings of bytes, each with a name of its own in lower-case letters and underscores.
// In JSON it is one object, with the bytes in base64.
type Evidence struct {
	Numbers map[string]int64
	Bytes   map[string][]byte
}

func newEvidence() Evidence {
	return Evidence{Numbers: map[string]int64{}, Bytes: map[string][]byte{}}
}

// IsZero reports whether there is no evidence, so that JSON leaves it out.
func (e Evidence) IsZero() bool { return len(e.Numbers)+len(e.Bytes) == 0 }

func sortedNames[T any](fields map[string]T) []string {
	names := slices.AppendSeq(make([]string, 0, len(fields)), maps.Keys(fields))
	slices.Sort(names)
	return names
}

// MarshalJSON writes the numbers first, where a person will see them.
func (e Evidence) MarshalJSON() ([]byte, error) {
	var fields [][]byte
	for _, name := range sortedNames(e.Numbers) {
		fields = append(fields, strconv.AppendInt([]byte(`"`+name+`":`), e.Numbers[name], 10))
	}
	for _, name := range sortedNames(e.Bytes) {
		fields = append(fields, []byte(`"`+name+`":"`+base64.StdEncoding.EncodeToString(e.Bytes[name])+`"`))
	}
	return slices.Concat([]byte("{"), bytes.Join(fields, []byte(",")), []byte("}")), nil
}

// UnmarshalJSON reads evidence in any form that JSON allows.
func (e *Evidence) UnmarshalJSON(data []byte) error {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(data, &fields); err != nil {
		return err
	}
	*e = newEvidence()
	for name, field := range fields {
		var number int64
		if json.Unmarshal(field, &number) == nil {
			e.Numbers[name] = number
			continue
		}
		var content []byte
		if err := json.Unmarshal(field, &content); err != nil {
			return err
		}
		e.Bytes[name] = content
	}
	return nil
}

// cutEvidence returns a line's evidence, and the line without it. If the evidence
// is not spelled just as gowm writes it, it returns none, and the whole line.
//
// Evidence is most of a ledger, and package json takes many times as long over it.
func cutEvidence(line []byte) (Evidence, []byte) {
	before, rest, found := bytes.Cut(line, []byte(`,"evidence":{`))
	if !found {
		return Evidence{}, line
	}
	object, after, found := bytes.Cut(rest, []byte("}"))
	if !found {
		return Evidence{}, line
	}
	e := newEvidence()
	for field := range bytes.SplitSeq(object, []byte(",")) {
		if !e.setCompact(field) {
			return Evidence{}, line
		}
	}
	return e, slices.Concat(before, after)
}

// setCompact stores a field that is spelled "name":12 or "name":"base64". It reports
// whether the field has one of those forms.
func (e Evidence) setCompact(field []byte) bool {
	quotedName, value, _ := bytes.Cut(field, []byte(":"))
	name, ok := unquote(quotedName)
	if !ok || bytes.ContainsAny(name, `"\`) {
		return false
	}
	if digits, isString := unquote(value); isString {
		content, err := base64.StdEncoding.AppendDecode(nil, digits)
		e.Bytes[string(name)] = content
		return err == nil
	}
	number, err := strconv.ParseInt(string(value), 10, 64)
	e.Numbers[string(name)] = number
	return err == nil
}

// unquote returns b without the double quotes at its ends, and whether it has them.
func unquote(b []byte) ([]byte, bool) {
	if len(b) < 2 || b[0] != '"' || b[len(b)-1] != '"' {
		return nil, false
	}
	return b[1 : len(b)-1], true
}
