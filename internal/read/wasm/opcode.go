package wasm

// An opcode is a byte, or a prefix byte shifted left by 16 plus a number.
type opcode uint32

const (
	opUnreachable        opcode = 0x00
	opNop                opcode = 0x01
	opBlock              opcode = 0x02
	opLoop               opcode = 0x03
	opIf                 opcode = 0x04
	opElse               opcode = 0x05
	opTry                opcode = 0x06
	opCatch              opcode = 0x07
	opThrow              opcode = 0x08
	opRethrow            opcode = 0x09
	opThrowRef           opcode = 0x0a
	opEnd                opcode = 0x0b
	opBr                 opcode = 0x0c
	opBrIf               opcode = 0x0d
	opBrTable            opcode = 0x0e
	opReturn             opcode = 0x0f
	opCall               opcode = 0x10
	opReturnCall         opcode = 0x12
	opReturnCallIndirect opcode = 0x13
	opReturnCallRef      opcode = 0x15
	opDelegate           opcode = 0x18
	opCatchAll           opcode = 0x19
	opTryTable           opcode = 0x1f
	opLocalGet           opcode = 0x20
	opLocalSet           opcode = 0x21
	opLocalTee           opcode = 0x22
	opGlobalGet          opcode = 0x23
	opI64Load            opcode = 0x29
	opI64Load32S         opcode = 0x34
	opI64Load32U         opcode = 0x35
	opI64Store           opcode = 0x37
	opI64Store32         opcode = 0x3e
	opI32Const           opcode = 0x41
	opI64Const           opcode = 0x42
	opI32Eqz             opcode = 0x45
	opI32Eq              opcode = 0x46 // the first of ten comparisons
	opI64Eqz             opcode = 0x50
	opI64Eq              opcode = 0x51 // likewise
	opI64And             opcode = 0x83
	opI32WrapI64         opcode = 0xa7
	opI64ExtendI32S      opcode = 0xac
	opI64ExtendI32U      opcode = 0xad
	opI64Extend32S       opcode = 0xc4
	opBrOnNull           opcode = 0xd5
	opBrOnNonNull        opcode = 0xd6
	opBrOnCast           opcode = gc + 24
	opBrOnCastFail       opcode = gc + 25

	gc     opcode = 0xfb << 16
	misc   opcode = 0xfc << 16
	simd   opcode = 0xfd << 16
	atomic opcode = 0xfe << 16
)

// A shape is the immediates that follow an opcode.
type shape uint8

const (
	unknownShape shape = iota
	bare
	oneIndex
	twoIndexes
	oneLabel
	labelTable
	blockType
	catchTable
	valueTypes
	heapType
	cast
	memory
	memoryLane
	integer
	oneByte
	fourBytes
	eightBytes
	sixteenBytes
)

// shapes covers WebAssembly 3.0, threads, wide arithmetic, and the legacy
// exception instructions that compilers still emit. A later row overrides an earlier.
var shapes = []struct {
	first, last opcode
	shape       shape
}{
	{0x00, 0x1b, bare},
	{0x16, 0x17, unknownShape},
	{opBlock, opIf, blockType},
	{opTry, opTry, blockType},
	{opCatch, opRethrow, oneIndex},
	{opBr, opBrIf, oneLabel},
	{opBrTable, opBrTable, labelTable},
	{0x10, 0x15, oneIndex}, // calls
	{0x11, 0x11, twoIndexes},
	{0x13, 0x13, twoIndexes},
	{opDelegate, opDelegate, oneIndex},
	{0x1c, 0x1c, valueTypes}, // select
	{opTryTable, opTryTable, catchTable},
	{0x20, 0x26, oneIndex}, // locals, globals and tables
	{0x28, 0x3e, memory},
	{0x3f, 0x40, oneIndex},
	{opI32Const, opI64Const, integer},
	{0x43, 0x43, fourBytes},
	{0x44, 0x44, eightBytes},
	{0x45, 0xc4, bare}, // arithmetic
	{0xd0, 0xd0, heapType},
	{0xd1, 0xd4, bare},
	{0xd2, 0xd2, oneIndex},
	{opBrOnNull, opBrOnNonNull, oneLabel},

	{gc + 0, gc + 16, oneIndex}, // structs and arrays
	{gc + 2, gc + 5, twoIndexes},
	{gc + 8, gc + 10, twoIndexes},
	{gc + 15, gc + 15, bare},
	{gc + 17, gc + 19, twoIndexes},
	{gc + 20, gc + 23, heapType},
	{opBrOnCast, opBrOnCastFail, cast},
	{gc + 26, gc + 30, bare},

	{misc + 0, misc + 7, bare},      // saturating truncation
	{misc + 8, misc + 18, oneIndex}, // bulk memory and tables
	{misc + 8, misc + 8, twoIndexes},
	{misc + 10, misc + 10, twoIndexes},
	{misc + 12, misc + 12, twoIndexes},
	{misc + 14, misc + 14, twoIndexes},
	{misc + 19, misc + 22, bare}, // wide arithmetic

	{simd + 0, simd + 0x113, bare},
	{simd + 0, simd + 11, memory},
	{simd + 12, simd + 13, sixteenBytes},
	{simd + 21, simd + 34, oneByte}, // a lane
	{simd + 84, simd + 91, memoryLane},
	{simd + 92, simd + 93, memory},

	{atomic + 0, atomic + 2, memory},
	{atomic + 3, atomic + 3, oneByte},
	{atomic + 0x10, atomic + 0x4e, memory},
}

// plainShapes spares the common opcodes a search.
var plainShapes = func() (table [256]shape) {
	for op := range table {
		table[op] = opcode(op).findShape()
	}
	return table
}()

func (op opcode) shape() shape {
	if op < 256 {
		return plainShapes[op]
	}
	return op.findShape()
}

func (op opcode) findShape() shape {
	for i := len(shapes) - 1; i >= 0; i-- {
		if row := shapes[i]; row.first <= op && op <= row.last {
			return row.shape
		}
	}
	return unknownShape
}
