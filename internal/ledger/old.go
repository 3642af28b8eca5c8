package ledger

import (
	"fmt"
	"hash/crc32"
	"strings"
)

// This file has all that is special to lines of versions 1 and 2, which gowm reads
// and no longer writes.

// oldFields hold a layout. Before version 3 they stood beside a line's other fields.
type oldFields struct {
	Span        int64  `json:"span,omitempty"`
	Needed      int64  `json:"needed,omitempty"`
	Later       int64  `json:"later,omitempty"`
	NeededParts int64  `json:"needed_parts,omitempty"`
	Landmarks   []byte `json:"landmarks,omitempty"`
	Places      []byte `json:"places,omitempty"`
}

// oldChecksum returns the checksum that a line of version 1 or 2 should have.
func (r *record) oldChecksum() string {
	crc := crc32.NewIEEE()
	fmt.Fprintf(crc, "%d\n%s\n%s\n%s\n%s\n%s\n%s\n%d\n%d\n", r.Version, r.W, r.Text, r.Key, r.Program, r.Target, r.SHA256, r.Span, r.Needed)
	if r.Version == 2 {
		fmt.Fprintf(crc, "%d\n%d\n%d\n", r.seconds(), r.Later, r.NeededParts)
		crc.Write(r.Places)
	}
	crc.Write(r.Landmarks)
	return fmt.Sprintf("%08x", crc.Sum32())
}

// upgrade gives an old record the kind and the evidence that a new one would have.
// It drops every field that the old checksum does not cover, since anyone could have
// added those.
func (r *record) upgrade() {
	r.Target = strings.Trim(r.Target, "/") // one that was not known was written as "/"
	r.Release = ""
	r.MAC = ""
	r.Kind = Hash
	r.Evidence = Evidence{}
	if r.Version == 1 {
		r.Places = nil
	}
	if len(r.Landmarks)+len(r.Places) == 0 {
		return
	}

	r.Kind = Layout
	r.Evidence = newEvidence()
	r.Evidence.Numbers["needed"] = r.Needed
	r.Evidence.Bytes["landmarks"] = r.Landmarks
	if r.Version == 1 {
		r.Evidence.Numbers["span"] = r.Span
		return
	}
	r.Evidence.Numbers["later"] = r.Later
	r.Evidence.Numbers["needed_parts"] = r.NeededParts
	r.Evidence.Bytes["places"] = r.Places
}

// readOldField is [record.readField] for the oldFields. It fails on any other name.
func (r *record) readOldField(c *cursor, name []byte) {
	switch string(name) {
	case "span":
		r.Span = c.number()
	case "needed":
		r.Needed = c.number()
	case "later":
		r.Later = c.number()
	case "needed_parts":
		r.NeededParts = c.number()
	case "landmarks":
		r.Landmarks = c.base64()
	case "places":
		r.Places = c.base64()
	default:
		c.failed = true
	}
}
