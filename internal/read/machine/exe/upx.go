package exe

import "bytes"

// hasUPXMagic reports whether the file has UPX's signature where UPX puts it:
// just after the headers, which end at the given offset, or in the trailer.
// Anywhere else it is only a string, as it is in this program.
func hasUPXMagic(src source, headersEnd uint64) bool {
	const near, trailer = 64, 36
	magic := []byte("UPX!")
	after, _ := src.prefix(headersEnd, near)
	last, _ := src.prefix(src.size-min(src.size, trailer), trailer)
	return bytes.Contains(after, magic) || bytes.HasPrefix(last, magic)
}
