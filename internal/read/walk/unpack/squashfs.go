package unpack

import (
	"bytes"
	"cmp"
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
func (u *Unpacker) readSquashfs(c input.Content) (Attempt, error) {
	img, err := squashfs.Open(c.Section(), u.decompressBlock)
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
	return Attempt{Real: true, Size: img.Size}, u.readSquashfsFolder(c, root, "", map[int64]bool{root.Inode: true})
}

// readSquashfsFolder reads each inode once, under the first of its names.
func (u *Unpacker) readSquashfsFolder(c input.Content, folder *squashfs.File, prefix string, seen map[int64]bool) error {
	if len(prefix) > input.MaxName {
		return input.ErrDamaged
	}
	return folder.List(func(f *squashfs.File) error {
		if err := u.In.NextMember(); err != nil {
			return err
		}
		m, again := c.Member(prefix+f.Name, f.Size), seen[f.Inode]
		seen[f.Inode] = true
		switch {
		case again:
			u.In.Out.Pass(m.ID.Path, "a link")
		case f.Type == fs.ModeDir:
			u.In.Report(m, u.readSquashfsFolder(c, f, prefix+f.Name+"/", seen))
		case f.Type != 0:
			u.In.Out.Pass(m.ID.Path, input.KindOf(f.Type))
		default:
			m.Stream = input.NewCursor(u.In.Metered(f.Open()))
			u.In.Report(m, u.Read(m))
		}
		return nil
	})
}

var squashfsStreams = map[squashfs.Method]*magic.Format{squashfs.Zlib: magic.Zlib, squashfs.Xz: magic.Xz, squashfs.Zstd: magic.Zstd}

// decompressBlock is a [squashfs.Decompressor].
func (u *Unpacker) decompressBlock(method squashfs.Method, dst, src []byte) (int, error) {
	// Any number of files may name the same blocks, each of which is read again.
	if err := u.In.Budget.Spend(int64(len(src))); err != nil || method == squashfs.Stored {
		return copy(dst, src), err
	}
	if err := u.In.Budget.Spend(squashfsBlockSetup); err != nil {
		return 0, err
	}
	switch method {
	case squashfs.Lzo:
		n, err := lzo.Decompress(src, dst)
		return n, cmp.Or(err, u.In.Budget.Spend(int64(n)))
	case squashfs.Lz4:
		n, err := lz4.UncompressBlock(src, dst)
		return n, cmp.Or(err, u.In.Budget.Spend(int64(n)))
	}
	f, ok := squashfsStreams[method]
	if !ok {
		return 0, input.Unsupported("squashfs with an old or unknown compression", "unpack it first, with unsquashfs")
	}
	r, done, err := u.Decompress(f, input.NewCursor(bytes.NewReader(src)), alone)
	if err != nil {
		return 0, err
	}
	defer done()
	all := &input.Tracker{R: r}
	n, _ := io.ReadFull(all, dst)
	if more, _ := io.ReadFull(all, make([]byte, 1)); more > 0 {
		return 0, input.ErrDamaged
	}
	return n, all.Failure()
}
