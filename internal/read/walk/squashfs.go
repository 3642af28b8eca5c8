package walk

import (
	"bytes"
	"cmp"
	"io"
	"io/fs"

	"github.com/anchore/go-lzo"
	"github.com/pierrec/lz4/v4"

	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/squashfs"
)

// readSquashfs reads the image that the stored content c starts with.
func (in *input) readSquashfs(c content) (attempt, error) {
	img, err := squashfs.Open(c.section(), in.decompressBlock)
	if err != nil {
		return attempt{}, err
	}
	if img.Size > c.size {
		return attempt{}, errCut // its tables come last
	}
	root, err := img.Root()
	if err == nil && root.Type != fs.ModeDir {
		err = errDamaged
	}
	if err != nil {
		return attempt{work: 2 * falseStartCost}, err
	}
	return attempt{real: true, size: img.Size}, in.readSquashfsFolder(c, root, "", map[int64]bool{root.Inode: true})
}

// readSquashfsFolder reads each inode once, under the first of its names.
func (in *input) readSquashfsFolder(c content, folder *squashfs.File, prefix string, seen map[int64]bool) error {
	if len(prefix) > MaxName {
		return errDamaged
	}
	return folder.List(func(f *squashfs.File) error {
		if err := in.nextMember(); err != nil {
			return err
		}
		m, again := c.member(prefix+f.Name, f.Size), seen[f.Inode]
		seen[f.Inode] = true
		switch {
		case again:
			in.pass(m.path, "a link")
		case f.Type == fs.ModeDir:
			in.report(m, in.readSquashfsFolder(c, f, prefix+f.Name+"/", seen))
		case f.Type != 0:
			in.pass(m.path, kindOf(f.Type))
		default:
			m.stream = newCursor(in.metered(f.Open()))
			in.report(m, in.read(m))
		}
		return nil
	})
}

var squashfsStreams = map[squashfs.Method]*magic.Format{squashfs.Zlib: magic.Zlib, squashfs.Xz: magic.Xz, squashfs.Zstd: magic.Zstd}

// decompressBlock is a [squashfs.Decompressor].
func (in *input) decompressBlock(method squashfs.Method, dst, src []byte) (int, error) {
	switch method {
	case squashfs.Lzo:
		n, err := lzo.Decompress(src, dst)
		return n, cmp.Or(err, in.spend(int64(len(dst))))
	case squashfs.Lz4:
		n, err := lz4.UncompressBlock(src, dst)
		return n, cmp.Or(err, in.spend(int64(len(dst))))
	}
	f, ok := squashfsStreams[method]
	if !ok {
		return 0, unsupported("squashfs with an old or unknown compression", "unpack it first, with unsquashfs")
	}
	r, done, err := in.decompress(f, newCursor(bytes.NewReader(src)), alone)
	if err != nil {
		return 0, err
	}
	defer done()
	all := &tracker{r: r}
	n, _ := io.ReadFull(all, dst)
	if more, _ := io.ReadFull(all, make([]byte, 1)); more > 0 {
		return 0, errDamaged
	}
	return n, all.failure()
}
