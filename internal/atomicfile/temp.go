package atomicfile

import (
	"cmp"
	"crypto/rand"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// writeTemp writes content to a new file beside path, and returns its name. It
// leaves nothing behind if it fails.
func writeTemp(path string, content io.Reader, perm fs.FileMode) (string, error) {
	name := filepath.Join(filepath.Dir(path), tempPrefix+filepath.Base(path)+"-"+rand.Text()[:8])
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return "", err
	}
	_, err = io.Copy(f, content)
	if err = cmp.Or(err, f.Sync(), f.Close()); err != nil {
		os.Remove(name)
		return "", err
	}
	return name, nil
}
