package magic

// Sniff returns the archive, stream or closed format that a file starts as, or
// nil. Unlike [Find], it goes by the signature alone, so that a damaged file is
// still known for what it was.
func Sniff(head []byte) *Format {
	// Tar goes first, as it starts with a name that may look like anything.
	if IsTarHeader(head) {
		return Tar
	}
	if len(head) >= 2 {
		for _, s := range signatures[head[0]] {
			role := s.format.Role
			holdsFiles := role == Archive || role == Stream || role == Closed
			// Zlib's two bytes are too few to go by.
			if holdsFiles && s.format != Zlib && Matches(head, s.pattern) {
				return s.format
			}
		}
	}
	switch {
	case Matches(head, "?\x2a\x4d\x18"): // a skippable frame, as pzstd starts with
		return Zstd
	case len(head) > 257 && (Matches(head[257:], "ustar\x0000") || Matches(head[257:], "ustar  \x00")):
		return Tar // without a right checksum: it is cut or damaged
	}
	return nil
}

// Lookahead is how many bytes after a signature [Find] may look at.
const Lookahead = 4096

// Find returns the first signature that starts in b[:n] and passes its format's
// check, or n and nil. The rest of b must be Lookahead bytes, or all there are.
// The file has left bytes from the start of b.
func Find(b []byte, n int, left int64) (at int, f *Format) {
	starts := b[:min(n+1, len(b))]
	for at = nextPair(starts, 0); at < n; at = nextPair(starts, at+1) {
		rest := b[at:min(at+Lookahead, len(b))]
		if len(rest) < 2 {
			break
		}
		for _, s := range signatures[rest[0]] {
			f := s.format
			if f.startOnly || !Matches(rest, s.pattern) {
				continue
			}
			if f.check == nil || f.check(rest, left-int64(at)) {
				return at, f
			}
		}
	}
	return n, nil
}

// nextPair returns the first offset, from the given one on, whose two bytes
// start some signature, or else len(b). A search spends most of its time here.
func nextPair(b []byte, at int) int {
	const step = 8
	table := &pairs
	// Pass over eight offsets at a time, and then find the very one.
	for ; at+step < len(b); at += step {
		w := (*[step + 1]byte)(b[at : at+step+1])
		if table[le.Uint16(w[0:])]|table[le.Uint16(w[1:])]|table[le.Uint16(w[2:])]|table[le.Uint16(w[3:])]|
			table[le.Uint16(w[4:])]|table[le.Uint16(w[5:])]|table[le.Uint16(w[6:])]|table[le.Uint16(w[7:])] != 0 {
			break
		}
	}
	for ; at+2 <= len(b); at++ {
		if pairs[le.Uint16(b[at:])] != 0 {
			return at
		}
	}
	return len(b)
}

// A signature is a pattern, as [Matches] takes it, that suggests a format.
type signature struct {
	pattern string
	format  *Format
}

var (
	signatures [1 << 8][]signature // by their first byte
	pairs      [1 << 16]byte       // 1 for the first two bytes of any that Find looks for
)

// init indexes the signatures of all formats.
func init() {
	for _, f := range formats {
		for _, pattern := range f.signatures {
			signatures[pattern[0]] = append(signatures[pattern[0]], signature{pattern, f})
			if !f.startOnly {
				pairs[le.Uint16([]byte(pattern))] = 1
			}
		}
	}
}

// Matches reports whether b starts with pattern, in which "?" stands for any byte.
func Matches(b []byte, pattern string) bool {
	if len(b) < len(pattern) {
		return false
	}
	for i := range len(pattern) {
		if pattern[i] != b[i] && pattern[i] != '?' {
			return false
		}
	}
	return true
}
