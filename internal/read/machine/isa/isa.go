// Package isa decodes as much of each instruction set as control flow needs:
// the length of an instruction, and where it may go next.
//
// Each architecture is one [Arch] value. Its Decode is written for speed, and
// its Reference gives the same answers through golang.org/x/arch.
package isa

import (
	"encoding/binary"
	"maps"
	"slices"
)

var le, be = binary.LittleEndian, binary.BigEndian

// A Kind is what an instruction does to control flow. The order matters: Skim packs
// the first eight in three bits, and the sweep tests ranges of them.
type Kind uint8

const (
	Plain    Kind = iota // goes on to the next instruction; so does anything unknown
	Nop                  // the same, and does nothing else
	Call                 // goes on to the next instruction, if the callee returns
	Branch               // goes to its target or to the next instruction
	Jump                 // goes to its target
	Indirect             // goes to an address that it computes
	Return               // leaves the function
	Trap                 // goes nowhere; linkers pad with these
	Load4                // like Plain, and reads 4 bytes of data that lie in the code
	Load8                // likewise, 8 bytes
)

// A Decoder decodes the instruction at the start of code, which is not empty.
// The size is at least 1, and is more than len(code) only for an instruction
// that is cut short. For a Branch, Jump or Load, delta is the distance from
// the start of the instruction to its target.
type Decoder func(code []byte) (size int, kind Kind, delta int)

// An Arch is an instruction set.
type Arch struct {
	Order binary.ByteOrder // of instructions and data

	Unit      int // every instruction starts at a multiple of this
	FuncAlign int // every Go function starts at a multiple of this

	Decode    Decoder
	Reference Decoder

	// Skim, if it is not nil, passes over code faster than Decode, starting at an offset.
	// It may stop at any instruction, and returns that one's offset. For each that it
	// passes, it sets bit offset%64 of starts[offset/64]. It lists those that are not
	// Plain, leaving room for one more, and returns their count.
	Skim func(code []byte, at int, starts []uint64, list *[SkimSize]Inst) (next, count int)

	// Prologue reports whether code starts with Go's check of the stack bound,
	// which occurs only at the entry of a function. It looks at no more than
	// PrologueSize bytes.
	Prologue func(code []byte) bool

	// Every stack check has prologueBits under prologueMask in its first four bytes,
	// read little-endian. Both may be 0; they only spare calls of Prologue.
	prologueMask, prologueBits uint32

	// Text disassembles the instruction at the start of code, or returns "".
	Text func(code []byte, addr uint64) string
}

// An Inst is an instruction's offset, and what a [Decoder] says of it. Delta may be
// anything, for a kind that has no target.
type Inst struct {
	At, Size, Delta int
	Kind            Kind
}

// SkimSize is the length of the list that [Arch.Skim] fills.
const SkimSize = 64

// PrologueSize is the most bytes that [Arch.Prologue] needs.
const PrologueSize = 32

// NextPrologue returns the first offset, from the given one on, at which a Go
// function starts with a stack check, or len(code).
func (arch *Arch) NextPrologue(code []byte, addr uint64, from int) int {
	from += int(-(addr + uint64(from)) & uint64(arch.FuncAlign-1))
	for at := from; at+4 <= len(code); at += arch.FuncAlign {
		if le.Uint32(code[at:at+4])&arch.prologueMask == arch.prologueBits && arch.Prologue(code[at:]) {
			return at
		}
	}
	return len(code)
}

var archs = map[string]*Arch{
	"386":     &i386,
	"amd64":   &amd64,
	"arm":     &arm,
	"arm64":   &arm64,
	"loong64": &loong64,
	"ppc64":   newPPC64(be),
	"ppc64le": newPPC64(le),
	"riscv64": &riscv64,
	"s390x":   &s390x,
}

// For returns the architecture that GOARCH calls name, or nil.
func For(name string) *Arch { return archs[name] }

// Names returns the names that [For] knows, in order.
func Names() []string { return slices.Sorted(maps.Keys(archs)) }

// registerJump returns the kind of a jump through a register on riscv64 and
// loong64, where register 0 discards the link and register 1 holds it.
func registerJump(link, base uint32) Kind {
	switch {
	case link != 0:
		return Call
	case base == 1:
		return Return
	}
	return Indirect
}

// signed returns the n bits of w that start at bit low, with their sign.
func signed(w uint32, low, n uint) int {
	return int(int32(w<<(32-low-n)) >> (32 - n))
}
