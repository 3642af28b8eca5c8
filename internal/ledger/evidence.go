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
