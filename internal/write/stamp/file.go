package stamp

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"runtime"
)

const chunkSize = 128 << 10

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A file is an open binary. It is read again for each copy, so it keeps a
// checksum of each chunk, to notice if someone overwrites it meanwhile.
type file struct {
	io.ReaderAt
	io.Closer
	path string
	info fs.FileInfo
	sums []uint32
}

func openFile(path string) (*file, error) {
	// Opening a named pipe would wait for a writer.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file; give the path of a master", path)
	}
	opened, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w; check its path", err)
	}
	f := &file{ReaderAt: opened, Closer: opened, path: path}
	f.info, err = opened.Stat()
	if err == nil && runtime.GOOS == "windows" {
		// Windows lets nothing be renamed over an open file, and that is how a new
		// master is released. So there the file is kept in memory.
		data := make([]byte, f.info.Size())
		_, err = io.ReadFull(opened, data)
		opened.Close()
		f.ReaderAt = bytes.NewReader(data)
		f.Closer = io.NopCloser(nil)
	}
	if err == nil {
		err = f.eachChunk(func(chunk []byte, _ int64) error {
			f.sums = append(f.sums, crc32.Checksum(chunk, castagnoli))
			return nil
		})
	}
	if err != nil {
		opened.Close()
		return nil, err
	}
	return f, nil
}

// eachChunk reads the file from its start, and gives visit each chunk in turn.
func (f *file) eachChunk(visit func(chunk []byte, offset int64) error) error {
	buf := make([]byte, chunkSize)
	for offset := int64(0); offset < f.info.Size(); offset += chunkSize {
		chunk := buf[:min(chunkSize, f.info.Size()-offset)]
		if _, err := f.ReadAt(chunk, offset); errors.Is(err, io.EOF) {
			return f.changed()
		} else if err != nil {
			return err
		}
		if err := visit(chunk, offset); err != nil {
			return err
		}
	}
	return nil
}

// changed returns the error for a file that is no longer as it was opened.
func (f *file) changed() error {
	return fmt.Errorf("%s was overwritten while it was in use; start again once it is complete", f.path)
}

// bytes returns n bytes that the file's own headers say are at offset.
func (f *file) bytes(offset, n int64) ([]byte, error) {
	if offset > f.info.Size()-n {
		return nil, errDamaged
	}
	buf := make([]byte, n)
	_, err := f.ReadAt(buf, offset)
	return buf, err
}

// A patch is new bytes for an offset in a file.
type patch struct {
	offset int64
	data   []byte
}

// apply patches buf, which was read from the given offset.
func apply(patches []patch, buf []byte, offset int64) {
	for _, p := range patches {
		at := p.offset - offset // negative if the patch starts before buf
		overlaps := at < int64(len(buf)) && at+int64(len(p.data)) > 0
		if overlaps {
			copy(buf[max(at, 0):], p.data[max(-at, 0):])
		}
	}
}

// A patchedFile is a copy that has not been written yet.
type patchedFile struct {
	file    *file
	patches []patch
}

// WriteTo writes the whole copy each time that it is called.
func (p patchedFile) WriteTo(w io.Writer) (written int64, err error) {
	err = p.file.eachChunk(func(chunk []byte, offset int64) error {
		if crc32.Checksum(chunk, castagnoli) != p.file.sums[offset/chunkSize] {
			return p.file.changed()
		}
		apply(p.patches, chunk, offset)
		n, err := w.Write(chunk)
		written += int64(n)
		return err
	})
	return written, err
}
