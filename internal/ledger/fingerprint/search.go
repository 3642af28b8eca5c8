package fingerprint

import (
	"context"
	"errors"
	"io"
	"slices"
)

const (
	// ChunkSize is how much of a suspect is in memory at once.
	ChunkSize = 256 << 10

	// MaxHits bounds the memory for one suspect. It is some hundreds of copies.
	MaxHits = 1 << 20
)

// ErrCrowded is the error of a search that finds more than [MaxHits] sites.
var ErrCrowded = errors.New("it holds the code of too many programs to match with the ledger at once; split it and scan the parts")

// An Index has the sites of many fingerprints, so that one pass over a suspect finds
// them all. The zero Index is empty. Once nothing more is added, it is safe for
// concurrent use.
type Index struct {
	sites siteSet
}

// An Indexed is a fingerprint that has been added to an [Index]. It can be measured
// against any suspect that the index searches after that.
type Indexed struct {
	*Fingerprint
	numbers []int32 // that of each site in the index
}

// Add makes later searches look for the sites of f.
func (x *Index) Add(f *Fingerprint) Indexed {
	numbers := make([]int32, f.Sites())
	for i := range numbers {
		numbers[i] = int32(x.sites.add(f.landmark(i).site()))
	}
	return Indexed{f, numbers}
}

// A Suspect is what a search found in some bytes. It is safe for concurrent use.
type Suspect struct {
	Hits int // how many times it found a site

	// The occurrences of the index's site number n are those from bounds[n] up to
	// bounds[n+1], in the order of the suspect. Both are nil if there are no hits.
	occurrences []occurrence
	bounds      []int32
}

// An occurrence is one of an index's sites in a suspect.
type occurrence struct {
	offset   int64
	landmark landmark
}

// A sighting is an occurrence with the number of its site.
type sighting struct {
	occurrence
	number int
}

// newSuspect sorts what a search found by its sites. Every line of a ledger then looks
// its sites up, which is much faster in one list than in a list for each site.
func (x *Index) newSuspect(found []sighting) *Suspect {
	s := &Suspect{Hits: len(found)}
	if len(found) == 0 {
		return s
	}
	// Set each site's bound to where its occurrences will end.
	s.bounds = make([]int32, x.sites.len()+1)
	for _, at := range found {
		s.bounds[at.number]++
	}
	for n := range x.sites.len() {
		s.bounds[n+1] += s.bounds[n]
	}
	// Fill them in from there, which moves the bound to where they start.
	s.occurrences = make([]occurrence, len(found))
	for _, at := range slices.Backward(found) {
		s.bounds[at.number]--
		s.occurrences[s.bounds[at.number]] = at.occurrence
	}
	return s
}

// Search reads r once, from front to back, and finds the sites of x in it. Size is a
// hint of how many bytes there are.
func (x *Index) Search(ctx context.Context, r io.Reader, size int64) (*Suspect, error) {
	var found []sighting
	buf := make([]byte, min(size, ChunkSize)+landmarkSize)
	var start int64 // the offset of buf in r
	kept := 0       // how many bytes at the start of buf are from the last chunk
	for {
		n, err := io.ReadFull(r, buf[kept:])
		chunk := buf[:kept+n]
		found = x.appendSightings(found, chunk, start)
		switch {
		case len(found) > MaxHits:
			return nil, ErrCrowded
		case err == io.EOF, err == io.ErrUnexpectedEOF:
			return x.newSuspect(found), nil
		case err != nil:
			return nil, err
		case ctx.Err() != nil:
			return nil, ctx.Err()
		}
		// A landmark may lie across two chunks.
		kept = copy(buf, chunk[len(chunk)-(landmarkSize-1):])
		start += int64(len(chunk) - kept)
	}
}

// SearchCode finds the sites of x in the code of one program.
func (x *Index) SearchCode(code []byte) *Suspect {
	return x.newSuspect(x.appendSightings(nil, code, 0))
}

// appendSightings appends to a list the sites in a chunk that lies at the offset start.
func (x *Index) appendSightings(found []sighting, chunk []byte, start int64) []sighting {
	x.sites.find(chunk, func(number, at int) {
		found = append(found, sighting{occurrence{start + int64(at), landmarkOf(chunk[at:])}, number})
	})
	return found
}

// A hit is an occurrence of one of a fingerprint's sites.
type hit struct {
	offset  int64 // in the suspect
	site    int32 // in the fingerprint
	matches bool  // the landmark is the same; otherwise the site has another operand

	// These are zero in version 1.
	start int64   // where in the suspect the copy's code starts, if this site is in its place
	part  PartSet // the site's
}

// appendHits appends the hits of f's sites to a list, in the order of those sites.
func (s *Suspect) appendHits(hits []hit, f Indexed) []hit {
	if s.Hits == 0 {
		return hits
	}
	for i, number := range f.numbers {
		for _, o := range s.occurrences[s.bounds[number]:s.bounds[number+1]] {
			hits = append(hits, hit{})
			h := &hits[len(hits)-1]
			h.offset = o.offset
			h.site = int32(i)
			h.matches = o.landmark == f.landmark(i)
			if f.HasOffsets() {
				h.start = o.offset - f.Offset(i)
				h.part = f.Part(i)
			}
		}
	}
	return hits
}
