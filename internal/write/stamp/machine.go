package stamp

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"iter"

	"github.com/gowm/gowm/internal/read/machine/isa"
)

var le, be = binary.LittleEndian, binary.BigEndian

// The high half of a tag is its kind.
const (
	linkedKind = 0x6b57
	masterKind = 0x6b61 // of version 1
)

// Tag returns the constant that the header of blank n, from 0 to 255,
// adds. It fits in any integer type that a blank computes in, and has no
// pattern of bits that a compiler could write in a shorter way.
func Tag(n int) int { return linkedKind<<16 + 0xd500 + n }

// A machine is what stamping must know of an instruction set.
type machine struct {
	*isa.Arch

	tagSize int // how many bytes of code hold a tag

	// tags yields each constant in code that may be a tag of the given kind,
	// with the offset at which its instruction ends.
	tags func(code []byte, kind uint16) iter.Seq2[int, uint32]

	// setTag changes the tag whose instruction ends where code does.
	setTag func(code []byte, tag uint32)

	// retarget makes a branch or a jump go delta bytes from its own start.
	retarget func(instruction []byte, delta int)
}

var machines = map[string]*machine{
	"amd64": {isa.For("amd64"), 4, tagsAMD64, setTagAMD64, retargetAMD64},
	"arm64": {isa.For("arm64"), 8, tagsARM64, setTagARM64, retargetARM64},
}

// Supports returns nil if what go build makes for a target can be stamped, and
// otherwise the reason why not. The default build mode may be given as "".
func Supports(goos, goarch, buildmode string) error {
	switch {
	case machines[goarch] == nil:
		return fmt.Errorf("only amd64 and arm64 code can be stamped, and the target is %s/%s", goos, goarch)
	case goos == "plan9":
		return fmt.Errorf("only ELF, PE and Mach-O files can be stamped, and %s has a format of its own", goos)
	case buildmode == "archive", buildmode == "c-archive", buildmode == "shared":
		return fmt.Errorf("only a linked program can be stamped, and -buildmode=%s makes none", buildmode)
	}
	return nil
}

// On amd64, a tag or a displacement is the end of its instruction.

func tagsAMD64(code []byte, kind uint16) iter.Seq2[int, uint32] {
	return func(yield func(int, uint32) bool) {
		high := le.AppendUint16(nil, kind)
		for end := 0; ; {
			i := bytes.Index(code[end:], high)
			if i < 0 {
				return
			}
			end += i + len(high)
			if end >= 4 && !yield(end, le.Uint32(code[end-4:])) {
				return
			}
		}
	}
}

func setTagAMD64(code []byte, tag uint32) { le.PutUint32(code[len(code)-4:], tag) }

func retargetAMD64(instruction []byte, delta int) {
	size := len(instruction)
	if size < 5 { // a short jump, whose displacement is one byte
		instruction[size-1] = byte(delta - size)
	} else {
		le.PutUint32(instruction[size-4:], uint32(delta-size))
	}
}

// On arm64, a MOVZ loads the low half of a tag, and a MOVK the high half.

func tagsARM64(code []byte, kind uint16) iter.Seq2[int, uint32] {
	const movz, movkHigh = 0x52800000, 0x72a00000 // of either width
	return func(yield func(int, uint32) bool) {
		for end := 8; end <= len(code); end += 4 {
			first := le.Uint32(code[end-8:])
			second := le.Uint32(code[end-4:])
			// The masks leave out the width and the register. The constant starts at bit 5.
			loadsLow := first&0x7fe00000 == movz
			loadsKind := second&0x7fffffe0 == movkHigh|uint32(kind)<<5
			if !loadsLow || !loadsKind {
				continue
			}
			if !yield(end, uint32(kind)<<16|first>>5&0xffff) {
				return
			}
		}
	}
}

func setTagARM64(code []byte, tag uint32) {
	setField(code[len(code)-8:], 5, 16, tag)
	setField(code[len(code)-4:], 5, 16, tag>>16)
}

func retargetARM64(instruction []byte, delta int) {
	words := uint32(delta / 4)
	switch w := le.Uint32(instruction); {
	case w&0xfc000000 == 0x14000000: // B
		setField(instruction, 0, 26, words)
	case w&0x7e000000 == 0x36000000: // TBZ, TBNZ
		setField(instruction, 5, 14, words)
	default: // B.cond, CBZ, CBNZ
		setField(instruction, 5, 19, words)
	}
}

// setField sets the n bits of an instruction that start at bit low.
func setField(instruction []byte, low, n uint, value uint32) {
	mask := uint32(1<<n-1) << low
	le.PutUint32(instruction, le.Uint32(instruction)&^mask|value<<low&mask)
}
