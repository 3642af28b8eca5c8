package ledger

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
)

const (
	chunkSize = 256 << 10
	seenBits  = 1 << 20

	// maxSightings bounds the memory for one suspect. It is some hundreds of copies.
	maxSightings = 1 << 20
)

var errCrowded = errors.New("it holds the code of too many programs to match with the ledger at once; split it and scan the parts")

// A sighting is one of a ledger's sites in a suspect.
type sighting struct {
	offset   int64
	landmark landmark
}

// A suspect is what a search of some bytes found.
type suspect struct {
	sha256    string
	sites     *siteSet               // those that were looked for
	sightings [][]sighting           // by the site's number; nil if there are none at all
	seen      *[seenBits / 64]uint64 // a bit for each landmark and each site that was seen, by its low bits
}

// search reads r once, from front to back.
func (l *Ledger) search(ctx context.Context, r io.Reader, size int64) (*suspect, error) {
	s, hash, count := &suspect{sites: &l.sites}, sha256.New(), 0
	buf := make([]byte, min(size, chunkSize)+landmarkSize)
	var start int64 // of buf, in r
	for kept := 0; ; {
		n, err := io.ReadFull(r, buf[kept:])
		hash.Write(buf[kept : kept+n])
		chunk := buf[:kept+n]
		l.sites.find(chunk, func(number, at int) {
			if s.sightings == nil {
				s.sightings = make([][]sighting, l.sites.len())
				s.seen = new([seenBits / 64]uint64)
			}
			m := landmarkOf(chunk[at:])
			s.sightings[number] = append(s.sightings[number], sighting{start + int64(at), m})
			for _, bit := range [...]uint64{uint64(m), uint64(m.site())} {
				s.seen[bit%seenBits/64] |= 1 << (bit % 64)
			}
			count++
		})
		switch {
		case count > maxSightings:
			return nil, errCrowded
		case err == io.EOF, err == io.ErrUnexpectedEOF:
			s.sha256 = hex.EncodeToString(hash.Sum(nil))
			return s, nil
		case err != nil, ctx.Err() != nil:
			return nil, cmp.Or(err, ctx.Err())
		}
		// A landmark may lie across two chunks.
		kept = copy(buf, chunk[len(chunk)-(landmarkSize-1):])
		start += int64(len(chunk) - kept)
	}
}

// atMost bounds how many sites of line s has, or for version 1 how many of its
// landmarks match. It is quick enough to ask of every line.
func (s *suspect) atMost(line *Line) (count int) {
	if s.sightings == nil {
		return 0
	}
	for i := range line.Sites() {
		bit := uint64(line.landmarks.at(i))
		if line.places != nil {
			bit >>= checkBits
		}
		count += int(s.seen[bit%seenBits/64] >> (bit % 64) & 1)
	}
	return count
}

// A visit is a sighting of one of a line's sites.
type visit struct {
	offset  int64
	index   int  // of the landmark, in the line
	matches bool // or else the site has another operand
}

// visits returns the sightings of line's sites, in the order of the line.
func (s *suspect) visits(line *Line) (visits []visit) {
	if s.sightings == nil {
		return nil
	}
	visits = make([]visit, 0, line.Sites())
	for i := range line.Sites() {
		m := line.landmarks.at(i)
		for _, g := range s.sightings[s.sites.number(m.site())] {
			visits = append(visits, visit{g.offset, i, g.landmark == m})
		}
	}
	return visits
}
