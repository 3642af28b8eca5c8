package ledger

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"slices"
)

const (
	chunkSize = 256 << 10
	heldBits  = 1 << 20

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
	held      *[heldBits / 64]uint64 // a bit for each landmark that was seen, by its low bits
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
				s.held = new([heldBits / 64]uint64)
			}
			m := landmarkOf(chunk[at:])
			s.sightings[number] = append(s.sightings[number], sighting{start + int64(at), m})
			s.held[m%heldBits/64] |= 1 << (m % 64)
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

// atMost bounds how many landmarks of line s holds. It is quick enough to ask of
// every line.
func (s *suspect) atMost(line *Line) (held int) {
	if s.sightings == nil {
		return 0
	}
	for i := range line.Landmarks() {
		bit := line.landmarks.at(i) % heldBits
		held += int(s.held[bit/64] >> (bit % 64) & 1)
	}
	return held
}

// A visit is a sighting of one of a line's sites.
type visit struct {
	offset int64
	index  int  // of the landmark, in the line
	held   bool // or else the site has another operand
}

// visits returns the sightings of line's sites, in the order of s.
func (s *suspect) visits(line *Line) (visits []visit) {
	if s.sightings == nil {
		return nil
	}
	for i := range line.Landmarks() {
		m := line.landmarks.at(i)
		for _, g := range s.sightings[s.sites.number(m.site())] {
			visits = append(visits, visit{g.offset, i, g.landmark == m})
		}
	}
	slices.SortFunc(visits, func(a, b visit) int { return cmp.Compare(a.offset, b.offset) })
	return visits
}

// compare matches line with the part of s that holds most of its landmarks and
// is no longer than its code. So a disk image with many copies cannot make up
// one layout from several, and another program beside a copy does not count
// against it.
func (s *suspect) compare(line *Line) Match {
	m := Match{Line: line}
	visits := s.visits(line)
	hits := slices.DeleteFunc(slices.Clone(visits), func(v visit) bool { return !v.held })
	times := make([]int, line.Landmarks()) // how often the window holds each
	var best []visit
	first, held := 0, 0
	for last, v := range hits {
		times[v.index]++
		if times[v.index] == 1 {
			held++
		}
		for ; v.offset-hits[first].offset > line.span; first++ {
			times[hits[first].index]--
			if times[hits[first].index] == 0 {
				held--
			}
		}
		if held > m.Held {
			m.Held, best = held, hits[first:last+1]
		}
	}
	if best == nil {
		return m
	}
	m.Start, m.End = best[0].offset, best[len(best)-1].offset+landmarkSize

	// The rest of the same code lies within its size of both ends.
	counted := make([]bool, line.Landmarks())
	for _, v := range best {
		counted[v.index] = true
	}
	first, last := slices.Index(counted, true), slices.MaxFunc(best, func(a, b visit) int { return a.index - b.index }).index
	for _, v := range visits {
		if !v.held && !counted[v.index] && m.End-v.offset <= line.span && v.offset-m.Start <= line.span {
			counted[v.index] = true
			m.Differ++
		}
	}
	for _, seen := range counted[first:last] {
		if !seen {
			m.lost++
		}
	}
	return m
}
