package search

import (
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// A stretch finds the first run of blocks with enough information to hide a program.
//
// Each block that could hide some adds that much to a score, and each ordinary one
// takes its size away. So a few ordinary blocks do not end a run, and odd blocks far
// apart never add up.
type stretch struct {
	start   int64
	encoded bool // some of it is digits
	score   int

	// The slower measures are taken of one block in sampleEvery, and stand for the others.
	sampled     int // the score of that block
	untilSample int // how many blocks come before the next
}

const (
	ordinary    = -BlockSize // the score of a block that hides nothing
	sampleEvery = 8
)

// judge estimates how much the block b at offset could hide, and adds that to the score.
// A program's own tables can be as dense as LZ4's output, so that is not looked for in one.
func (s *stretch) judge(offset int64, b []byte, inProgram bool) {
	if s.score >= input.MinHidden {
		return
	}
	if s.score == 0 {
		s.start = offset
		s.encoded = false
	}
	if magic.IsRandom(b) {
		s.add(BlockSize)
		return
	}
	s.untilSample--
	if s.untilSample < 0 {
		s.untilSample = sampleEvery - 1
		s.sampled = ordinary
		if size, ok := magic.Spelled(b); ok {
			s.sampled = size
			s.encoded = true
		}
		if !inProgram {
			if size := magic.Packed(b); size > 0 {
				s.sampled = max(s.sampled, size)
			}
		}
	}
	s.add(s.sampled)
}

// add counts the score of one block. Once the stretch is long enough, it stays so.
func (s *stretch) add(score int) {
	if s.score < input.MinHidden {
		s.score = max(s.score+score, 0)
	}
}

// err returns the reason to skip the file, if a stretch was long enough.
func (s *stretch) err() error {
	switch {
	case s.score < input.MinHidden:
		return nil
	case s.encoded:
		return input.Refusef("has %s or more of encoded bytes at %#x, which could hide a program; decode them first", input.ByteSize(input.MinHidden), s.start)
	}
	return input.Refusef("has %s or more of compressed or encrypted bytes at %#x, which could hide a program; unpack or decrypt them first", input.ByteSize(input.MinHidden), s.start)
}
