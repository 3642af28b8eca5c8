package unpack

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"io"
	"math/bits"
	"slices"

	"github.com/ulikunitz/xz/lzma"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// An xzReader reads the framing of an xz file and leaves its blocks to package
// lzma. Package xz would do both, but allocates whatever dictionary a block asks
// for, up to 4 GiB, and has no way to say no.
type xzReader struct {
	src    *input.Cursor
	where  Setting
	in     *input.Input
	memory *input.Reservation // for the dictionary of the current block

	inStream bool
	check    byte      // the kind of checksum that ends each block
	block    io.Reader // nil between blocks
	sum      hash.Hash // nil for an unknown kind
}

func (x *xzReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		switch {
		case !x.inStream:
			if err := nextStream(x.src, magic.XzSignature, x.where); err != nil {
				return 0, err // the only place where the file may end
			}
			err = x.startStream()
		case x.block == nil:
			err = x.startBlock()
		default:
			n, err = x.readBlock(p)
		}
	}
	if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// take consumes n bytes, which are valid until the next read.
func (x *xzReader) take(n int) ([]byte, error) {
	b, err := x.src.Peek(n)
	x.src.Discard(len(b))
	return b, err
}

// align passes over padding to a multiple of four bytes.
func (x *xzReader) align() error { return x.src.Skip(-x.src.Position() & 3) }

// startStream reads the header of a stream.
func (x *xzReader) startStream() error {
	header, err := x.take(12)
	if err != nil {
		return err
	}
	if !magic.Matches(header, magic.XzSignature) {
		return input.ErrDamaged
	}
	x.inStream = true
	x.check = header[7] & 15
	return nil
}

// startBlock reads the header of a block and makes its decoder, or else ends the stream.
func (x *xzReader) startBlock() error {
	first, err := x.src.Peek(1)
	if err != nil {
		return err
	}
	if first[0] == 0 { // the index, where a header would give its size
		return x.endStream()
	}
	header, err := x.take((int(first[0]) + 1) * 4)
	if err != nil {
		return err
	}
	size, err := xzDictionary(header)
	if err != nil {
		return err
	}
	if err := x.in.Spend(size / windowSetup); err != nil {
		return err
	}
	if err := x.memory.Add(size); err != nil {
		return err
	}
	x.sum = xzChecksum(x.check)
	x.block, err = lzma.Reader2Config{DictCap: int(size)}.NewReader2(x.src)
	return err
}

// readBlock decodes more of the current block. At its end, it checks the sum.
func (x *xzReader) readBlock(p []byte) (int, error) {
	n, err := x.block.Read(p)
	if x.sum != nil {
		x.sum.Write(p[:n])
	}
	if err != io.EOF {
		return n, err
	}
	x.block = nil
	x.memory.Release()
	return n, x.checkSum()
}

// checkSum reads what follows the data of a block, and compares the sum there with that of the data.
func (x *xzReader) checkSum() error {
	if err := x.align(); err != nil {
		return err
	}
	if x.check == 0 {
		return nil
	}
	// The kinds come in threes, and each three has sums twice as long as the last.
	want, err := x.take(4 << ((x.check - 1) / 3))
	if err != nil || x.sum == nil {
		return err
	}
	got := x.sum.Sum(nil)
	if len(got) < sha256.Size {
		slices.Reverse(got) // xz stores a CRC with its low byte first
	}
	if !bytes.Equal(got, want) {
		return input.ErrDamaged
	}
	return nil
}

// endStream passes over the index, which only repeats the sizes of the blocks.
func (x *xzReader) endStream() error {
	x.src.Discard(1)
	blocks, err := binary.ReadUvarint(x.src)
	// Each block has two numbers.
	for i := uint64(0); i/2 < blocks && err == nil; i++ {
		_, err = binary.ReadUvarint(x.src)
	}
	if err == nil {
		err = x.align()
	}
	if err == nil {
		err = x.src.Skip(4 + 12) // the index's checksum, and the footer
	}
	x.inStream = false
	return err
}

// xzDictionary returns the size of the dictionary that a block header asks for.
func xzDictionary(header []byte) (int64, error) {
	sum := header[len(header)-4:]
	header = header[:len(header)-4]
	if crc32.ChecksumIEEE(header) != binary.LittleEndian.Uint32(sum) {
		return 0, input.ErrDamaged
	}
	flags := header[1]
	rest := header[2:]
	if flags&3 != 0 {
		return 0, input.Unsupported("xz with a filter", "unpack it first")
	}
	// Each of the top two flags says that a size follows, which is not needed.
	for range bits.OnesCount8(flags >> 6) {
		_, n := binary.Uvarint(rest)
		if n <= 0 {
			return 0, input.ErrDamaged
		}
		rest = rest[n:]
	}
	if !magic.Matches(rest, "\x21\x01?") { // LZMA2, with one byte of properties
		return 0, input.ErrDamaged
	}
	size, err := lzma.DecodeDictCap(rest[2])
	if size > input.MaxWindow {
		err = input.ErrWindow
	}
	return size, err
}

// xzChecksum returns a new hash of the kind that a stream names, or nil if that is unknown.
func xzChecksum(kind byte) hash.Hash {
	switch kind {
	case 1:
		return crc32.NewIEEE()
	case 4:
		return crc64.New(crc64.MakeTable(crc64.ECMA))
	case 10:
		return sha256.New()
	}
	return nil
}
