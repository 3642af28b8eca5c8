// Package squashfs lists and reads the files of a squashfs image, version 4, as
// snaps, AppImages and live systems use.
//
// It reads the tables and leaves decompression to its caller. The squashfs
// package of go-diskfs would do both, but decompresses each block with no bound
// and sizes its tables as the image says, so that a small file can exhaust memory.
// Here a read holds one block at a time, whatever the image claims.
package squashfs

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"math"
	"slices"
)

var (
	le = binary.LittleEndian

	errDamaged = errors.New("the squashfs image is damaged")
)

// A Method is a kind of compression.
type Method uint16

// The methods, by the numbers that images give them.
const (
	Stored Method = iota // not a number that images use: the block is not compressed
	Zlib
	Lzma
	Lzo
	Xz
	Lz4
	Zstd
)

// A Decompressor fills the start of dst from src, and fails if dst is too short.
// Every block of data or of a table goes through it, so it can limit the work.
type Decompressor func(m Method, dst, src []byte) (n int, err error)

const (
	metadataSize = 8192 // of a block of a table
	maxBlockSize = 1 << 20
	cachedBlocks = 256 // of tables
)

// A superblock is the start of an image. Its last three fields are the offsets of tables.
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
	scratch    []byte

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
	soundBlocks := sb.BlockSize == 1<<sb.BlockLog && 0 < sb.BlockSize && sb.BlockSize <= maxBlockSize
	tablesInOrder := 0 < sb.Inodes && sb.Inodes < sb.Listings && sb.Listings < sb.Size
	if !soundBlocks || !tablesInOrder || sb.Method == Stored {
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
	method := Stored
	if compressed {
		method = img.Method
	}
	// A block may hold one byte, so room for the largest is made only once.
	img.scratch = slices.Grow(img.scratch, int(limit))
	n, err := img.decompress(method, img.scratch[:limit], packed)
	return bytes.Clone(img.scratch[:n]), err
}

// A metadataBlock is a part of a table, and the offset of the next part.
type metadataBlock struct {
	data []byte
	next int64
}

// metadataBlock returns the part of a table that lies at offset, and caches it.
func (img *Image) metadataBlock(offset int64) (metadataBlock, error) {
	const stored = 1 << 15 // set in the size of a block that is not compressed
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

// bytes consumes the next n bytes of the table.
func (t *table) bytes(n int) []byte {
	out := make([]byte, n)
	for rest := out; len(rest) > 0 && t.err == nil; {
		rest = rest[t.readFromBlock(rest):]
	}
	return out
}

// readFromBlock fills as much of p as the current block can, and returns how much that is.
// It moves on to the next block if this one is used up.
func (t *table) readFromBlock(p []byte) int {
	b, err := t.img.metadataBlock(t.block)
	if err != nil {
		t.err = err
		return 0
	}
	if t.at >= len(b.data) {
		t.err = errDamaged
		return 0
	}
	n := copy(p, b.data[t.at:])
	t.at += n
	if t.at == len(b.data) {
		t.block = b.next
		t.at = 0
	}
	return n
}

// A File is an entry of an image, as its inode describes it.
type File struct {
	Name  string
	Type  fs.FileMode // zero for a plain file
	Size  int64       // of a folder, that of its listing
	Inode int64       // where it is in its table; hard links share one

	table    table // at a folder's listing, or at the sizes of a plain file's blocks
	start    int64 // of the first block
	fragment uint32
	inside   uint32 // the offset of the file's end in its fragment
}

const noFragment = 1<<32 - 1

// Root returns the top folder.
func (img *Image) Root() (*File, error) {
	return img.inode(int64(img.superblock.Root>>16), uint16(img.superblock.Root))
}

// The kinds of inode. Each has a second form, with wider fields.
const (
	folderInode     = 1
	plainInode      = 2
	linkInode       = 3
	wideFolderInode = 8
	widePlainInode  = 9
	wideLinkInode   = 10
)

// inode returns the file that is described at a place in the table of inodes. It has no name yet.
func (img *Image) inode(block int64, at uint16) (*File, error) {
	t := table{img: img, block: img.Inodes + block, at: int(at)}
	header := t.bytes(16)
	f := &File{Inode: block<<16 | int64(at)}
	switch kind := le.Uint16(header); kind {
	case folderInode:
		b := t.bytes(16)
		img.makeFolder(f, le.Uint32(b), le.Uint16(b[10:]), uint32(le.Uint16(b[8:])))
	case wideFolderInode:
		b := t.bytes(24)
		img.makeFolder(f, le.Uint32(b[8:]), le.Uint16(b[18:]), le.Uint32(b[4:]))
	case plainInode:
		b := t.bytes(16)
		f.start = int64(le.Uint32(b))
		f.fragment = le.Uint32(b[4:])
		f.inside = le.Uint32(b[8:])
		f.Size = int64(le.Uint32(b[12:]))
		f.table = t
	case widePlainInode:
		b := t.bytes(40)
		f.start = int64(le.Uint64(b))
		f.Size = int64(le.Uint64(b[8:]) & math.MaxInt64)
		f.fragment = le.Uint32(b[28:])
		f.inside = le.Uint32(b[32:])
		f.table = t
	case linkInode, wideLinkInode:
		f.Type = fs.ModeSymlink
	default:
		f.Type = fs.ModeDevice // or a pipe or socket
	}
	return f, t.err
}

// makeFolder makes f a folder whose listing has the given place and size.
func (img *Image) makeFolder(f *File, block uint32, at uint16, size uint32) {
	f.Type = fs.ModeDir
	f.table = table{img: img, block: img.Listings + int64(block), at: int(at)}
	f.Size = int64(size) - 3 // it counts "." and "..", which are not stored
}

// List calls visit for each entry of a folder, until either fails. Nothing
// keeps a damaged folder from holding itself.
func (f *File) List(visit func(*File) error) error {
	const headerSize, entrySize, longestName = 12, 8, 256
	t := f.table
	// Entries come in runs. The header of each has their count less one, and the block of their inodes.
	for left := f.Size; left > 0; {
		header := t.bytes(headerSize)
		left -= headerSize
		for range uint64(le.Uint32(header)) + 1 {
			entry := t.bytes(entrySize)
			length := int(le.Uint16(entry[6:])) + 1
			left -= int64(entrySize + length)
			if length > longestName || left < 0 {
				return cmp.Or(t.err, errDamaged)
			}
			name := string(t.bytes(length))
			child, err := t.img.inode(int64(le.Uint32(header[4:])), le.Uint16(entry))
			if err := cmp.Or(t.err, err); err != nil {
				return err
			}
			child.Name = name
			if err := visit(child); err != nil {
				return err
			}
		}
	}
	return nil
}

// Open returns a reader of a plain file.
func (f *File) Open() io.Reader { return &reader{File: *f} }

// A reader reads a plain file block by block. Its copy of the File describes what is left.
type reader struct {
	File
	data []byte // the rest of the current block
}

func (r *reader) Read(p []byte) (n int, err error) {
	if len(r.data) == 0 {
		if r.Size == 0 {
			return 0, io.EOF
		}
		if r.data, err = r.nextBlock(); err != nil {
			return 0, err
		}
		r.Size -= int64(len(r.data))
	}
	n = copy(p, r.data)
	r.data = r.data[n:]
	return n, nil
}

// storedBlock is set in the size of a block that is not compressed.
const storedBlock = 1 << 24

// nextBlock returns the next block of the file, decompressed.
func (r *reader) nextBlock() ([]byte, error) {
	img := r.table.img
	want := uint32(min(r.Size, int64(img.BlockSize)))
	// An end that is shorter than a block may lie in a fragment, among those of other files.
	if want < img.BlockSize && r.fragment != noFragment {
		data, err := img.fragmentBlock(r.fragment)
		if err != nil || uint64(r.inside)+uint64(want) > uint64(len(data)) {
			return nil, cmp.Or(err, errDamaged)
		}
		return data[r.inside:][:want], nil
	}
	size := le.Uint32(r.table.bytes(4))
	if r.table.err != nil {
		return nil, r.table.err
	}
	if size == 0 { // a hole
		return make([]byte, want), nil
	}
	data, err := img.block(r.start, size&^storedBlock, img.BlockSize, size&storedBlock == 0)
	r.start += int64(size &^ storedBlock)
	if err != nil || len(data) != int(want) {
		return nil, cmp.Or(err, errDamaged)
	}
	return data, nil
}

// fragmentBlock returns a block that holds the ends of several files.
func (img *Image) fragmentBlock(index uint32) ([]byte, error) {
	const entrySize, perBlock = 16, metadataSize / 16
	// One table says where the blocks of a second are, and that says where the fragments are.
	location, err := img.block(img.FragmentLocations+8*int64(index/perBlock), 8, 8, false)
	if err != nil {
		return nil, err
	}
	t := table{img: img, block: int64(le.Uint64(location)), at: int(index%perBlock) * entrySize}
	entry := t.bytes(entrySize)
	start := int64(le.Uint64(entry))
	size := le.Uint32(entry[8:])
	if t.err != nil || start == img.fragmentAt {
		return img.fragment, t.err
	}
	data, err := img.block(start, size&^storedBlock, img.BlockSize, size&storedBlock == 0)
	if err == nil {
		img.fragment = data
		img.fragmentAt = start
	}
	return data, err
}
