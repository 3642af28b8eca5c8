// Package lift describes what machine code does to constants, so that
// [cfg.Flow.Resolve] can see through a dispatcher.
//
// It models what compilers emit for a state variable: constants, copies among
// registers and stack slots, comparisons, conditional moves and jump tables.
// Everything else writes unknown values. The model is not exact (it ignores
// stores through pointers, for one), which is why its graph is read besides
// the plain one and never instead of it.
package lift

import (
	"encoding/binary"

	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/machine/region"
)

var le = binary.LittleEndian

// An architecture without a stepper is read all the same, but not unflattened.
var steppers = map[string]stepper{
	"386":   func(t *tracker, inst []byte, addr uint64) { stepX86(t, inst, addr, false) },
	"amd64": func(t *tracker, inst []byte, addr uint64) { stepX86(t, inst, addr, true) },
	"arm":   stepARM,
	"arm64": stepARM64,
}

// A Lifter lifts one function after another in the same memory.
type Lifter struct {
	decode isa.Decoder
	step   stepper
	t      tracker

	entries  []constants
	nodes    []node
	surveyed []surveyed
}

// New returns a Lifter for the architecture that GOARCH calls arch, or nil.
func New(arch string) *Lifter {
	if steppers[arch] == nil {
		return nil
	}
	return &Lifter{decode: isa.For(arch).Decode, step: steppers[arch]}
}

// stepAt applies the instruction at an offset, and returns the next offset.
func (l *Lifter) stepAt(t *tracker, r *region.Region, at int32) int32 {
	if t.region != r {
		t.region = r
	}
	size, kind, _ := l.decode(r.Code[at:])
	end := at + int32(size)
	switch {
	case kind == isa.Call:
		t.call()
	case kind != isa.Nop && int(end) <= len(r.Code):
		l.step(t, r.Code[at:end], r.Addr+uint64(at))
	}
	return end
}

// run steps the code from one offset to another as if it were a whole block. The
// Lifter's tracker then has the moves of that code, and no others.
func (l *Lifter) run(r *region.Region, from, to int32, in *constants) {
	l.t.moves = l.t.moves[:0]
	l.t.begin(in, false)
	for from < to {
		from = l.stepAt(&l.t, r, from)
	}
}
