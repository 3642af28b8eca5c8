package fingerprint

import (
	"context"
	"errors"
	"io"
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

	bySite [][]occurrence // by the site's number in the index; nil if there are no hits
}

// An occurrence is one of an index's sites in a suspect.
type occurrence struct {
	offset   int64
	landmark landmark
}

// Search reads r once, from front to back, and finds the sites of x in it. Size is a
// hint of how many bytes there are.
func (x *Index) Search(ctx context.Context, r io.Reader, size int64) (*Suspect, error) {
	s := new(Suspect)
	buf := make([]byte, min(size, ChunkSize)+landmarkSize)
	var start int64 // the offset of buf in r
	kept := 0       // how many bytes at the start of buf are from the last chunk
	for {
		n, err := io.ReadFull(r, buf[kept:])
		chunk := buf[:kept+n]
		x.searchChunk(s, chunk, start)
		switch {
		case s.Hits > MaxHits:
			return nil, ErrCrowded
		case err == io.EOF, err == io.ErrUnexpectedEOF:
			return s, nil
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
	s := new(Suspect)
	x.searchChunk(s, code, 0)
	return s
}

// searchChunk adds to s the sites in a chunk that lies at the offset start.
func (x *Index) searchChunk(s *Suspect, chunk []byte, start int64) {
	x.sites.find(chunk, func(number, at int) {
		if s.bySite == nil {
			s.bySite = make([][]occurrence, x.sites.len())
		}
		s.bySite[number] = append(s.bySite[number], occurrence{start + int64(at), landmarkOf(chunk[at:])})
		s.Hits++
	})
}

// A hit is an occurrence of one of a fingerprint's sites.
type hit struct {
	offset  int64 // in the suspect
	site    int32 // in the fingerprint
	matches bool  // the landmark is the same; otherwise the site has another operand
}

// appendHits appends the hits of f's sites to a list, in the order of those sites.
func (s *Suspect) appendHits(hits []hit, f Indexed) []hit {
	if s.bySite == nil {
		return hits
	}
	for i, number := range f.numbers {
		for _, o := range s.bySite[number] {
			hits = append(hits, hit{o.offset, int32(i), o.landmark == f.landmark(i)})
		}
	}
	return hits
}
