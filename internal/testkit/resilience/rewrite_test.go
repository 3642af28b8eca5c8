package resilience

import (
	"debug/elf"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"

	"golang.org/x/arch/x86/x86asm"
)

// This file rewrites a copy in place, as a leaker can with no key and no ledger. No
// function moves, and the program still runs.

var le = binary.LittleEndian

// instructions returns the instructions of a copy's functions, and the padding after
// them in pieces that each have room for a jump.
func (d *delivery) instructions(data []byte) (list, padding []span) {
	fill, jumpSize := byte(0xcc), 5
	if d.file.Machine == elf.EM_AARCH64 {
		fill, jumpSize = 0, 4
	}
	for _, f := range d.functions {
		for at := f.start; at < f.end; {
			size := 4
			if !slices.ContainsFunc(data[at:f.end], func(b byte) bool { return b != fill }) {
				for ; at+jumpSize <= f.end; at += jumpSize {
					padding = append(padding, span{at, at + jumpSize})
				}
				break
			} else if d.file.Machine == elf.EM_X86_64 {
				inst, err := x86asm.Decode(data[at:f.end], 64)
				if err != nil || inst.Op == 0 || data[at] == 0xc4 || data[at] == 0xc5 || data[at] == 0x62 {
					break // vector code, which this decoder can misread
				}
				size = inst.Len
			}
			list, at = append(list, span{at, at + size}), at+size
		}
	}
	return list, padding
}

// redirectCalls sends every direct call through a jump in the padding.
func (d *delivery) redirectCalls(data []byte) {
	list, free := d.instructions(data)
	for _, g := range d.graphs { // a leaker has these to spare too
		for at, size := g.start+16, free[0].end-free[0].start; at+size < g.end-16; at += size {
			free = append(free, span{at, at + size})
		}
	}
	// branch writes a call or a jump.
	branch := func(at span, opcode byte, to int) {
		data[at.start] = opcode
		le.PutUint32(data[at.start+1:], uint32(to-at.end))
	}
	call, jump := byte(0xe8), byte(0xe9)
	target := func(at span) (int, bool) {
		return at.end + int(int32(le.Uint32(data[at.start+1:]))), data[at.start] == call
	}
	if d.file.Machine == elf.EM_AARCH64 {
		call, jump = 0x25, 0x05
		branch = func(at span, opcode byte, to int) {
			le.PutUint32(data[at.start:], uint32(opcode)<<26|uint32((to-at.start)/4)&(1<<26-1))
		}
		target = func(at span) (int, bool) {
			word := le.Uint32(data[at.start:])
			return at.start + int(int32(word<<6)>>4), byte(word>>26) == call
		}
	}
	jumps := map[int]int{}
	for _, at := range list {
		to, isCall := target(at)
		if !isCall {
			continue
		}
		if jumps[to] == 0 {
			branch(free[0], jump, to)
			jumps[to], free = free[0].start, free[1:]
		}
		branch(at, call, jumps[to])
	}
}

// respell gives instructions other encodings that do the same, in a random order,
// until half of the line's sites are lost.
func (d *delivery) respell(data []byte, random *rand.Rand) {
	respellOne := respellX86
	if d.file.Machine == elf.EM_AARCH64 {
		respellOne = respellARM64
	}
	list, _ := d.instructions(data)
	random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	for i, at := range list {
		if i%256 == 0 && 2*d.sitesIn(data) <= len(d.sites) {
			return
		}
		respellOne(data[at.start:at.end])
	}
	panic(fmt.Sprintf("with every instruction rewritten, %d sites are left", d.sitesIn(data)))
}

// respellX86 knows instructions that start with a REX prefix and have a ModRM byte.
func respellX86(b []byte) {
	withModRM := []byte{0x01, 0x03, 0x29, 0x2b, 0x31, 0x39, 0x3b, 0x81, 0x83, 0x85, 0x89, 0x8b, 0x8d, 0xc7}
	if len(b) < 3 || b[0]&0xf0 != 0x40 || !slices.Contains(withModRM, b[1]) {
		return
	}
	const rexX = 2
	if hasSIB := b[2]&7 == 4 && b[2]>>6 != 3; !hasSIB {
		b[0] ^= rexX // it extends an index, and there is none
	} else if b[3]>>3&7 == 4 && b[0]&rexX == 0 {
		b[3] ^= 0x40 // the scale of no index
	}
}

func respellARM64(b []byte) {
	switch w := le.Uint32(b); {
	case w&0xffe0ffe0 == 0xaa0003e0: // MOV is ORR with the zero register, and EOR will do
		le.PutUint32(b, w^0x60000000)
	case w&0xffbf8000 == 0xf9000000: // LDR or STR at a small offset, as LDUR or STUR
		le.PutUint32(b, w&0xfec003ff|w>>10&31<<15)
	}
}
