package walk

import (
	"bytes"
	"cmp"
	"io"
	"strconv"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

const (
	arHeaderSize = 60
	maxArNames   = 1 << 20 // names further into GNU's table are shown as their offsets
)

// readAr reads a static library or a Debian package.
func (in *input) readAr(c content) error {
	cur := in.open(c)
	if err := cur.skip(int64(len(magic.ArSignature))); err != nil {
		return err
	}
	var longNames []byte
	for {
		name, size, err := readArHeader(cur)
		if err == io.EOF {
			return nil
		}
		if err := cmp.Or(err, in.nextMember()); err != nil {
			return err
		}
		end := cur.position() + size
		switch name {
		case "/", "/SYM64/": // symbol tables
		case "//":
			longNames, err = io.ReadAll(io.LimitReader(cur, min(size, maxArNames)))
		default:
			if name, err = arName(name, size, cur, longNames); err == nil {
				m := c.member(name, end-cur.position())
				err = in.readSerial(c, cur, m, &exactReader{cur, m.size})
			}
		}
		if err := cmp.Or(err, cur.skip(end-cur.position())); err != nil {
			return err
		}
		cur.Discard(int(size % 2)) // the last member's padding is often left out
	}
}

func readArHeader(r io.Reader) (name string, size int64, err error) {
	var h [arHeaderSize]byte
	if _, err := io.ReadFull(r, h[:]); err != nil {
		return "", 0, err
	}
	size, err = strconv.ParseInt(string(bytes.TrimSpace(h[48:58])), 10, 64)
	if err != nil || size < 0 || string(h[58:]) != "`\n" {
		return "", 0, errDamaged
	}
	return strings.TrimRight(string(h[:16]), " "), size, nil
}

// arName expands a header's name. BSD's "#1/20" means the first 20 bytes of
// the member, and GNU's "/20" means offset 20 in the table of long names.
func arName(name string, size int64, data io.Reader, longNames []byte) (string, error) {
	if digits, ok := strings.CutPrefix(name, "#1/"); ok {
		n, err := strconv.ParseInt(digits, 10, 64)
		if err != nil || n < 0 || n > min(size, MaxName) {
			return "", errDamaged
		}
		long := make([]byte, n)
		_, err = io.ReadFull(data, long)
		return string(bytes.TrimRight(long, "\x00")), err
	}
	if digits, ok := strings.CutPrefix(name, "/"); ok {
		if n, err := strconv.Atoi(digits); err == nil && 0 <= n && n < len(longNames) {
			long, _, _ := bytes.Cut(longNames[n:min(n+MaxName, len(longNames))], []byte("\n"))
			name = string(long)
		}
	}
	return strings.TrimSuffix(name, "/"), nil
}

// An exactReader is like an io.LimitedReader, but fails if r ends early.
type exactReader struct {
	r    io.Reader
	left int64
}

func (e *exactReader) Read(p []byte) (int, error) {
	if e.left == 0 {
		return 0, io.EOF
	}
	n, err := e.r.Read(p[:min(int64(len(p)), e.left)])
	e.left -= int64(n)
	if err == io.EOF && e.left > 0 {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
