package exe

import "encoding/binary"

// A class reads the fields whose width and place differ between the 32-bit and
// the 64-bit form of a format.
type class struct {
	binary.ByteOrder
	wide bool
}

// pick returns the number that applies to the class.
func (c class) pick(in32, in64 uint64) uint64 {
	if c.wide {
		return in64
	}
	return in32
}

func (c class) half(b []byte, at32, at64 uint64) uint64 {
	return uint64(c.Uint16(b[c.pick(at32, at64):]))
}

func (c class) word(b []byte, at32, at64 uint64) uint64 {
	if c.wide {
		return c.Uint64(b[at64:])
	}
	return uint64(c.Uint32(b[at32:]))
}
