package walk

import "github.com/gowm/gowm/internal/read/walk/magic"

// MinHidden is the shortest stretch of compressed, encrypted or encoded bytes
// that is reported. The smallest Go program compresses to about 390 KB,
// and the tables of ordinary programs are shorter.
const MinHidden = 256 << 10

// A stretch finds the first long run of blocks that cannot be read.
//
// Each such block adds to a score, and each ordinary one takes as much away. So
// a few ordinary blocks do not end a run, and odd blocks far apart never add up.
type stretch struct {
	start   int64
	texture magic.Texture // of the first block
	score   int64
}

func (s *stretch) add(offset int64, texture magic.Texture) {
	switch {
	case s.score >= MinHidden:
	case texture == magic.Ordinary:
		s.score = max(s.score-blockSize, 0)
	case s.score == 0:
		*s = stretch{offset, texture, blockSize}
	default:
		s.score += blockSize
	}
}

func (s *stretch) err() error {
	switch {
	case s.score < MinHidden:
		return nil
	case s.texture == magic.Digits:
		return refusef("has %s or more of encoded bytes at %#x, which could hide a program; decode them first", byteSize(MinHidden), s.start)
	}
	return refusef("has %s or more of compressed or encrypted bytes at %#x, which could hide a program; unpack or decrypt them first", byteSize(MinHidden), s.start)
}
