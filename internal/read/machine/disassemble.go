package machine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gowm/gowm/internal/read/machine/exe"
)

const (
	excerptLines = 4
	runUp        = 256 // bytes enough for an x86 sweep to fall into step
	longestInst  = 16
)

// Disassemble returns, for each address in turn, up to four lines that end
// with the instruction there. A line is "address  text", and none is given
// twice. An address outside the code gives no lines.
func (p *Program) Disassemble(addrs []uint64) []string {
	var lines []string
	shown := make(map[uint64]bool)
	for _, addr := range addrs {
		code, base, starts := p.leadingTo(addr)
		for _, at := range starts[max(0, len(starts)-excerptLines):] {
			if addr := base + uint64(at); !shown[addr] {
				shown[addr] = true
				lines = append(lines, fmt.Sprintf("%#x  %s", addr, cmp.Or(p.arch.Text(code[at:], addr), "?")))
			}
		}
	}
	return lines
}

// leadingTo returns some code, its address, and the offsets in it of a run of
// instructions whose last is at addr. Where instructions vary in length they
// cannot be read backwards, so it takes the longest run that arrives there.
func (p *Program) leadingTo(addr uint64) (code []byte, base uint64, starts []int) {
	i := slices.IndexFunc(p.file.Code, func(r exe.Range) bool { return r.Contains(addr) })
	if i < 0 || p.arch == nil {
		return nil, 0, nil
	}
	r := p.file.Code[i]
	offset := addr - r.Addr
	last := int(min(offset, runUp))
	code = make([]byte, last+int(min(r.Size-offset, longestInst)))
	if p.file.Read(code, r, offset-uint64(last)) != nil {
		return nil, 0, nil
	}
	for first := last % p.arch.Unit; ; first += p.arch.Unit {
		starts = starts[:0]
		at := first
		for at < last {
			starts = append(starts, at)
			size, _, _ := p.arch.Decode(code[at:])
			at += size
		}
		if at == last {
			return code, addr - uint64(last), append(starts, last)
		}
	}
}
