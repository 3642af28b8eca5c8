package search

import (
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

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
	case s.score >= input.MinHidden:
	case texture == magic.Ordinary:
		s.score = max(s.score-BlockSize, 0)
	case s.score == 0:
		*s = stretch{offset, texture, BlockSize}
	default:
		s.score += BlockSize
	}
}

func (s *stretch) err() error {
	switch {
	case s.score < input.MinHidden:
		return nil
	case s.texture == magic.Digits:
		return input.Refusef("has %s or more of encoded bytes at %#x, which could hide a program; decode them first", input.ByteSize(input.MinHidden), s.start)
	}
	return input.Refusef("has %s or more of compressed or encrypted bytes at %#x, which could hide a program; unpack or decrypt them first", input.ByteSize(input.MinHidden), s.start)
}
