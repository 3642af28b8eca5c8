package walk

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"slices"

	"github.com/gowm/gowm/internal/digest"
	"github.com/gowm/gowm/internal/read/walk/input"
)

// fileDigest returns the SHA-256 of a plain file, or "" if it cannot be read.
func fileDigest(ctx context.Context, path string) string {
	f, info, err := openPath(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	hash := sha256.New()
	r := input.Meter{R: f, Count: func(int64) error { return ctx.Err() }}
	if _, err := io.CopyN(hash, r, info.Size()); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// folderDigest returns the digest of a folder, as [Root.SHA256] defines it. It lists
// the folder for itself, because the walk leaves out what it has met by another
// path. Like the shell line, it omits what it cannot read.
func folderDigest(ctx context.Context, dir string) string {
	names := listFiles(ctx, dir, ".", nil)
	slices.Sort(names)
	hash := sha256.New()
	for _, name := range names {
		if ctx.Err() != nil {
			return ""
		}
		sum := fileDigest(ctx, join(dir, name))
		if sum == "" {
			continue
		}
		io.WriteString(hash, digest.Line(sum, name))
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// listFiles appends the plain files below sub in root, as find names them.
func listFiles(ctx context.Context, root, sub string, names []string) []string {
	entries, _ := os.ReadDir(join(root, sub))
	for _, e := range entries {
		name := sub + "/" + e.Name()
		if e.IsDir() && ctx.Err() == nil {
			names = listFiles(ctx, root, name, names)
		} else if isPlain(e.Type()) {
			names = append(names, name)
		}
	}
	return names
}
