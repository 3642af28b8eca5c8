package unpack

import (
	"bytes"
	"io"
	"io/fs"

	"github.com/anchore/go-lzo"
	"github.com/pierrec/lz4/v4"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/unpack/squashfs"
)

// The work that is charged apart from the bytes that come out, in bytes that take as long.
const (
	squashfsRootCost   = 32 << 10 // looking for the top folder
	squashfsBlockSetup = 32 << 10 // making a decoder for one block
)

// readSquashfs reads the image that the stored content c starts with.
func readSquashfs(in *input.Input, c input.Content) (Attempt, error) {
	img, err := squashfs.Open(c.Section(), func(method squashfs.Method, dst, src []byte) (int, error) {
		return decompressBlock(in, method, dst, src)
	})
	if err != nil {
		return Attempt{}, err
	}
	if img.Size > c.Size {
		return Attempt{}, input.ErrCut // its tables come last
	}
	root, err := img.Root()
	if err == nil && root.Type != fs.ModeDir {
		err = input.ErrDamaged
	}
	if err != nil {
		return Attempt{Work: squashfsRootCost}, err
	}
	r := &squashfsReader{in: in, image: c, firstNames: map[int64]string{root.Inode: ""}, memory: in.NewReservation()}
	defer r.memory.Release()
	return Attempt{Real: true, Size: img.Size}, r.readFolder(root, "")
}

// A squashfsReader goes through the folders of one image.
type squashfsReader struct {
	in    *input.Input
	image input.Content

	// firstNames has the name under which each inode was read. Its other names are links, as in tar.
	firstNames map[int64]string
	memory     *input.Reservation // for those names
}

// readFolder reads the files in and below a folder, whose names begin with prefix.
func (r *squashfsReader) readFolder(folder *squashfs.File, prefix string) error {
	if len(prefix) > input.MaxName {
		return input.ErrDamaged
	}
	return folder.List(func(f *squashfs.File) error {
		if err := r.in.NextMember(); err != nil {
			return err
		}
		m := r.image.Member(prefix+f.Name, f.Size)
		if first, met := r.firstNames[f.Inode]; met {
			r.in.Link(m, first)
			return nil
		}
		if err := r.memory.Add(int64(len(m.ID.Name))); err != nil {
			return err
		}
		r.firstNames[f.Inode] = m.ID.Name
		switch {
		case f.Type == fs.ModeSymlink:
			r.in.Link(m, "")
		case f.Type == fs.ModeDir:
			r.in.Report(m, r.readFolder(f, prefix+f.Name+"/"))
		case f.Type != 0:
			r.in.Pass(m.ID.Path, input.KindOf(f.Type))
		default:
			m.Stream = input.NewCursor(r.in.Metered(f.Open()))
			r.in.Report(m, r.in.Read(m))
		}
		return nil
	})
}

var squashfsStreams = map[squashfs.Method]*magic.Format{squashfs.Zlib: magic.Zlib, squashfs.Xz: magic.Xz, squashfs.Zstd: magic.Zstd}

// decompressBlock decompresses src into dst, and returns how many bytes that gave.
func decompressBlock(in *input.Input, method squashfs.Method, dst, src []byte) (int, error) {
	// Any number of files may name the same blocks, each of which is read again.
	if err := in.Spend(int64(len(src))); err != nil {
		return 0, err
	}
	if method == squashfs.Stored {
		return copy(dst, src), nil
	}
	if err := in.Spend(squashfsBlockSetup); err != nil {
		return 0, err
	}
	var n int
	var err error
	switch method {
	case squashfs.Lzo:
		n, err = lzo.Decompress(src, dst)
	case squashfs.Lz4:
		n, err = lz4.UncompressBlock(src, dst)
	default:
		return decompressStreamBlock(in, method, dst, src)
	}
	if err != nil {
		return n, err
	}
	return n, in.Spend(int64(n))
}

// decompressStreamBlock is decompressBlock for the methods whose blocks are whole streams.
func decompressStreamBlock(in *input.Input, method squashfs.Method, dst, src []byte) (int, error) {
	f, ok := squashfsStreams[method]
	if !ok {
		return 0, input.Unsupported("squashfs with an old or unknown compression", "unpack it first, with unsquashfs")
	}
	r, err := Decompress(in, f, input.NewCursor(bytes.NewReader(src)), Alone)
	if err != nil {
		return 0, err
	}
	defer r.Close()
	all := &input.Tracker{R: r}
	n, _ := io.ReadFull(all, dst)
	// The stream must end within dst.
	more, _ := io.ReadFull(all, make([]byte, 1))
	if more > 0 {
		return 0, input.ErrDamaged
	}
	return n, all.Failure()
}
