package mark

import (
	"encoding/base32"
	"strings"
)

// A digest is written as a text, so that it needs no new kind of mark. At five
// bits to a digit, two of a million customers share one with a chance of 2^-56.
const (
	digestPrefix = "digest:"
	digestDigits = 19
)

var digestEncoding = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567")

// Shorten returns the value that v's mark holds, and that [Key.Join] gives back.
// That is v itself, unless v is a text of over 32 bytes. A mark has no room for
// such a text, and holds its digest under k: a short text such as
// "digest:ph2w7dqk4mjx3zt6ube". To check a long text, compare its digest with
// the value that was found.
func (k *Key) Shorten(v Value) Value {
	if len(v.data) <= maxValueBytes {
		return v
	}
	sum := mac(derive(k.secret, "digest"), []byte(v.data))
	digits := digestEncoding.EncodeToString(sum)[:digestDigits]
	return Value{isText: true, data: digestPrefix + digits}
}

// IsDigest reports whether v has the form that [Key.Shorten] gives a long text.
func (v Value) IsDigest() bool {
	digits, hasPrefix := strings.CutPrefix(v.Text(), digestPrefix)
	return hasPrefix && len(digits) == digestDigits
}
