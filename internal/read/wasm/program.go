// Package wasm turns a WebAssembly module or component into control-flow
// graphs, one for each function.
//
// WebAssembly has no goto, so Go's compiler wraps each function in a loop that
// starts with a br_table on a local, and writes a jump to block 5 as
//
//	i32.const 5
//	local.set 0
//	br        $loop
//
// Taken as it stands, every such function is one loop around one switch. The
// package follows the constants through the br_table with [cfg.Flow.Resolve],
// which gives back the graph that the compiler had.
//
// It does not validate types, follow calls or run anything.
package wasm

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/gowm/gowm/cfg"
)

// The limits keep a hostile file's memory small, and are far above real use.
const (
	MaxFunctionSize = 16 << 20 // bytes of one body; engines stop at 7.7 MB
	MaxFunctions    = 4 << 20  // engines stop at a million
	MaxSections     = 1 << 20
	MaxNesting      = 64 // of components

	// MaxBlocks bounds a function's blocks and, apart, its assignments. It is
	// below cfg.MaxBlocks because resolving a block takes some 500 bytes. Go
	// stops at 65,536 blocks of its own, which come to about four times as many.
	MaxBlocks = cfg.MaxBlocks / 4
)

const (
	magic          = "\x00asm"
	coreVersion    = 1
	componentLayer = 1 // the high half of a component's version

	customSection   = 0
	importSection   = 2
	functionSection = 3
	codeSection     = 10
	dataSection     = 11

	// A component's sections have numbers of their own.
	moduleSection    = 1
	componentSection = 4
)

var (
	errCut       = errors.New("the WebAssembly module is cut short; get a complete copy")
	errMalformed = errors.New("the WebAssembly module is malformed, or uses an extension that gowm does not know")
)

func overLimit(limit int, of string) error {
	return fmt.Errorf("the WebAssembly module is over the limit of %d %s", limit, of)
}

// A Program is an open module or component. Its addresses are file offsets.
// Its methods may be called concurrently.
type Program struct {
	file      io.ReaderAt
	size      int64
	modules   []module
	functions []span // the bodies of all modules, in file order
	sections  int
	damage    error // what kept Open from finding all functions

	namesOnce sync.Once
	names     []span // of each function
}

// A span is a part of the file. In a cut file, it may reach past the end.
type span struct{ start, end int64 }

type module struct {
	imports, names span
	data           span
	first, count   int // its place in Program.functions
}

// Sniff reports whether a file that starts with head is WebAssembly.
func Sniff(head []byte) bool { return len(head) >= 8 && bytes.HasPrefix(head, []byte(magic)) }

// Open finds the functions of a module. It fails only if the header is wrong:
// later damage is left for [Program.Graphs] to report, after what can be read.
func Open(r io.ReaderAt, size int64) (*Program, error) {
	p := &Program{file: r, size: size}
	rd := p.reader(span{0, size})
	version, err := readHeader(rd)
	if err != nil {
		return nil, err
	}
	p.damage = p.scan(rd, version, 0)
	return p, nil
}

func readHeader(r *reader) (version uint64, err error) {
	if head := r.text(int64(len(magic))); r.err == nil && head != magic {
		return 0, errMalformed
	}
	version = r.fixed(4)
	if r.err == nil && version != coreVersion && version>>16 != componentLayer {
		return 0, fmt.Errorf("WebAssembly version %d is not one that gowm knows", version)
	}
	return version, r.err
}

// scan reads the sections of a module or component, up to r's end.
func (p *Program) scan(r *reader, version uint64, depth int) (err error) {
	m := module{first: len(p.functions)}
	declared := false
	for end := r.end; r.more(); r.end = end {
		p.sections++
		if p.sections > MaxSections {
			r.fail(overLimit(MaxSections, "sections"))
			break
		}
		id, size := r.byte(), r.u32()
		s := span{r.offset(), r.offset() + int64(size)}
		if s.end > end && depth > 0 {
			r.fail(errMalformed)
		}
		if r.err != nil {
			break
		}
		r.end = s.end
		switch core := version == coreVersion; {
		case !core && (id == moduleSection || id == componentSection):
			if depth == MaxNesting {
				r.fail(overLimit(MaxNesting, "nested components"))
			} else if inner, err := readHeader(r); err != nil {
				r.fail(err)
			} else {
				p.scan(r, inner, depth+1)
			}
		case !core:
		case id == importSection:
			m.imports = s
		case id == functionSection:
			declared = r.u32() > 0
		case id == codeSection:
			p.scanCode(r)
			m.count = len(p.functions) - m.first
		case id == dataSection:
			m.data = s
		case id == customSection && r.u32() == 4 && r.text(4) == "name":
			m.names = span{r.offset(), s.end}
		}
		// The section's size is still good if its content was not.
		if err == nil {
			err = r.err
		}
		r.err = nil
		r.seek(s.end)
	}
	if m.count > 0 {
		p.modules = append(p.modules, m)
	} else if declared {
		r.fail(errCut) // between two sections
	}
	if err != nil {
		r.err = err
	}
	return r.err
}

func (p *Program) scanCode(r *reader) {
	for n := r.u32(); n > 0 && r.err == nil; n-- {
		size := int64(r.u32())
		switch body := (span{r.offset(), r.offset() + size}); {
		case r.err != nil:
		case size == 0 || body.end > r.end:
			r.fail(errMalformed)
		case len(p.functions) == MaxFunctions:
			r.fail(overLimit(MaxFunctions, "functions"))
		default:
			p.functions = append(p.functions, body)
			r.seek(body.end)
		}
	}
	if r.more() {
		r.fail(errMalformed)
	}
}
