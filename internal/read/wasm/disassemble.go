package wasm

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// excerptLines is enough to show a shift, a mask, a comparison and a branch.
const excerptLines = 8

// Disassemble returns, for each address in turn, up to eight lines that end
// with the instruction there. A line is "offset  text", and none is given twice.
// An address at which no instruction starts gives no lines.
func (p *Program) Disassemble(addrs []uint64) []string {
	excerpts := make(map[uint64][]string)
	holders := make(map[int]bool)
	for _, addr := range addrs {
		if i, ok := p.functionAt(addr); ok {
			excerpts[addr], holders[i] = nil, true
		}
	}
	// Instructions can be found only from the start of their function, so each
	// function is decoded once for all its addresses.
	r := p.reader(span{})
	for _, i := range slices.Sorted(maps.Keys(holders)) {
		body := p.functions[i]
		r.reset(span{body.start, min(body.end, body.start+MaxFunctionSize)})
		fillExcerpts(r, excerpts)
	}

	var lines []string
	shown := make(map[string]bool)
	for _, addr := range addrs {
		for _, line := range excerpts[addr] {
			if !shown[line] {
				shown[line], lines = true, append(lines, line)
			}
		}
	}
	return lines
}

// fillExcerpts sets the excerpts whose addresses are in the body at r.
func fillExcerpts(r *reader, excerpts map[uint64][]string) {
	var recent [excerptLines]instruction
	r.skipLocals()
	for n := 0; r.next(&recent[n%excerptLines]); n++ {
		addr := uint64(recent[n%excerptLines].offset)
		if _, ok := excerpts[addr]; !ok {
			continue
		}
		for i := max(n-excerptLines+1, 0); i <= n; i++ {
			in := &recent[i%excerptLines]
			excerpts[addr] = append(excerpts[addr], fmt.Sprintf("%#x  %s", in.offset, in))
		}
	}
}

func (in *instruction) String() string {
	const maxLabels = 8
	var b strings.Builder
	b.WriteString(in.op.String())
	switch in.op.shape() {
	case oneIndex, twoIndexes, integer, oneByte:
		fmt.Fprint(&b, " ", in.arg)
	case memory, memoryLane:
		fmt.Fprint(&b, " offset=", uint64(in.arg))
	case fourBytes:
		fmt.Fprint(&b, " ", math.Float32frombits(uint32(in.arg)))
	case eightBytes:
		fmt.Fprint(&b, " ", math.Float64frombits(uint64(in.arg)))
	}
	for _, depth := range in.labels[:min(len(in.labels), maxLabels)] {
		fmt.Fprint(&b, " ", depth)
	}
	if len(in.labels) > maxLabels {
		b.WriteString(" ...")
	}
	return b.String()
}
