// Package squashfs lists and reads the files of a squashfs image, version 4, as
// snaps, AppImages and live systems use.
//
// It reads the tables and leaves decompression to its caller. The squashfs
// package of go-diskfs would do both, but decompresses each block with no bound
// and sizes its tables as the image says, so that a small file can exhaust memory.
// Here a read holds one block at a time, whatever the image claims.
package squashfs

import (
	"encoding/binary"
	"errors"
	"io"
)

var (
	le = binary.LittleEndian

	errDamaged = errors.New("the squashfs image is damaged")
)

// A Method is a kind of compression.
type Method uint16

// The methods, by the numbers that images give them.
const (
	Zlib Method = 1 + iota
	Lzma
	Lzo
	Xz
	Lz4
	Zstd
)

// A Decompressor fills the start of dst from src, and fails if dst is too short.
type Decompressor func(m Method, dst, src []byte) (n int, err error)

const (
	metadataSize = 8192 // of a block of a table
	maxBlockSize = 1 << 20
	cachedBlocks = 256 // of tables
)

type superblock struct {
	_                 [3]uint32 // the signature, the count of inodes, the date
	BlockSize         uint32
	_                 uint32
	Method            Method
	BlockLog          uint16
	_                 [4]uint16
	Root              uint64
	Size              int64
	_                 [2]uint64
	Inodes, Listings  int64
	FragmentLocations int64
}

// An Image is an open image. It is not safe for concurrent use.
type Image struct {
	superblock
	r          io.ReaderAt
	decompress Decompressor

	metadata   map[int64]metadataBlock // by offset
	fragment   []byte                  // the block that was last read for the ends of files
	fragmentAt int64
}

// Open reads the superblock.
func Open(r io.ReaderAt, decompress Decompressor) (*Image, error) {
	img := &Image{r: r, decompress: decompress, metadata: map[int64]metadataBlock{}}
	sb := &img.superblock
	if err := binary.Read(io.NewSectionReader(r, 0, int64(binary.Size(sb))), le, sb); err != nil {
		return nil, err
	}
	if sb.BlockSize != 1<<sb.BlockLog || sb.BlockSize == 0 || sb.BlockSize > maxBlockSize ||
		sb.Inodes <= 0 || sb.Listings <= sb.Inodes || sb.Size <= sb.Listings {
		return nil, errDamaged
	}
	return img, nil
}

// block reads size bytes at offset, and decompresses them to at most limit.
func (img *Image) block(offset int64, size, limit uint32, compressed bool) ([]byte, error) {
	if size > limit || offset < 0 {
		return nil, errDamaged
	}
	packed := make([]byte, size)
	if n, _ := img.r.ReadAt(packed, offset); n < len(packed) {
		return nil, io.ErrUnexpectedEOF
	}
	if !compressed {
		return packed, nil
	}
	data := make([]byte, limit)
	n, err := img.decompress(img.Method, data, packed)
	return data[:n], err
}

// A metadataBlock is a part of a table, and the offset of the next part.
type metadataBlock struct {
	data []byte
	next int64
}

func (img *Image) metadataBlock(offset int64) (metadataBlock, error) {
	const stored = 1 << 15
	if b, ok := img.metadata[offset]; ok {
		return b, nil
	}
	header, err := img.block(offset, 2, 2, false)
	if err != nil {
		return metadataBlock{}, err
	}
	size := le.Uint16(header)
	data, err := img.block(offset+2, uint32(size&^stored), metadataSize, size&stored == 0)
	if err != nil {
		return metadataBlock{}, err
	}
	if len(img.metadata) == cachedBlocks {
		clear(img.metadata)
	}
	img.metadata[offset] = metadataBlock{data, offset + 2 + int64(size&^stored)}
	return img.metadata[offset], nil
}

// A table reads fields that may run from one metadata block into the next.
// After an error it yields zeros.
type table struct {
	img   *Image
	block int64 // its offset in the image
	at    int   // in the block, once decompressed
	err   error
}

func (t *table) bytes(n int) []byte {
	out := make([]byte, n)
	for rest := out; len(rest) > 0 && t.err == nil; {
		var b metadataBlock
		if b, t.err = t.img.metadataBlock(t.block); t.err == nil && t.at >= len(b.data) {
			t.err = errDamaged
		}
		if t.err != nil {
			break
		}
		copied := copy(rest, b.data[t.at:])
		rest, t.at = rest[copied:], t.at+copied
		if t.at == len(b.data) {
			t.block, t.at = b.next, 0
		}
	}
	return out
}
