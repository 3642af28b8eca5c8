package isa

import "strings"

// The opcode maps, one row of 16 opcodes to a line. A letter gives what
// follows the opcode:
//
//	.  nothing           m  ModRM              p  the opcode is a prefix
//	b  1 byte            B  ModRM, 1 byte      x  another opcode
//	z  2 or 4 bytes      Z  ModRM, 2 or 4      v  VEX or EVEX, or in 32-bit mode maybe ModRM
//	                     t  ModRM, and for TEST an immediate
//	e  3 bytes           g  ModRM, which tells a call or jump from the rest
//	q  2, 4 or 8 bytes   o  ModRM, or XOP      3  an opcode, ModRM
//	a  an address        n  ModRM, as a NOP    4  an opcode, ModRM, 1 byte
//	f  a far address     N  nothing, as a NOP  T  nothing, as a trap
//	j  short branch      J  near branch        U  ModRM, as a trap
//	k  short jump        K  near jump          C  near call
//	r  return            R  return, 2 bytes    c  1 byte that is a ModRM for registers only
var (
	oneByteMap = opcodeMap(`
		mmmmbz..mmmmbz.x
		mmmmbz..mmmmbz..
		mmmmbzp.mmmmbzp.
		mmmmbzp.mmmmbzp.
		................
		................
		..vmppppzZbB....
		jjjjjjjjjjjjjjjj
		BZBBmmmmmmmmmmmo
		N.........f.....
		aaaa....bz......
		bbbbbbbbqqqqqqqq
		BBRrvvBZe.RrTb.r
		mmmmbb..mmmmmmmm
		jjjjbbbbCKfk....
		p.ppT.tt......mg`)
	twoByteMap = opcodeMap(`
		mmmm.......T.m.B
		mmmmmmmmmmmmmmmn
		cccc....mmmmmmmm
		........3.4.....
		mmmmmmmmmmmmmmmm
		mmmmmmmmmmmmmmmm
		mmmmmmmmmmmmmmmm
		BBBBmmm.mm..mmmm
		JJJJJJJJJJJJJJJJ
		mmmmmmmmmmmmmmmm
		...mBmmm...mBmmm
		mmmmmmmmmUBmmmmm
		mmBmBBBm........
		mmmmmmmmmmmmmmmm
		mmmmmmmmmmmmmmmm
		mmmmmmmmmmmmmmmm`)
)

func opcodeMap(rows string) [256]byte {
	return [256]byte([]byte(strings.Join(strings.Fields(rows), "")))
}

// modRMSize returns the size of a ModRM byte with its SIB byte and
// displacement, for 32-bit and 64-bit addresses. It takes that byte and the
// next, little-endian.
func modRMSize(bytes uint16) int {
	size := int(modRMSizes[byte(bytes)])
	if bytes&0x07c7 == 0x0504 { // a SIB byte with no base register
		size += 4
	}
	return size
}

var modRMSizes = func() (sizes [256]uint8) {
	for m := range sizes {
		mod, rm := m>>6, m&7
		sizes[m] = [4]uint8{1, 2, 5, 1}[mod]
		if mod != 3 && rm == 4 {
			sizes[m]++
		}
		if mod == 0 && rm == 5 {
			sizes[m] += 4
		}
	}
	return sizes
}()

// modRMSize16 is modRMSize for 16-bit addresses.
func modRMSize16(modRM byte) int {
	if modRM&0xc7 == 6 {
		return 3
	}
	return [4]int{1, 2, 3, 1}[modRM>>6]
}
