package atomicfile

import (
	"crypto/rand"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// writeTemp has write fill a new file beside path, and returns its name. It
// leaves nothing behind if it fails. On Linux the file has no name until it is
// complete, so even a kill leaves no part of it.
func writeTemp(path string, perm fs.FileMode, write func(*os.File) error) (string, error) {
	name := tempName(path)
	f, err := openUnnamed(filepath.Dir(path), perm)
	unnamed := err == nil
	if !unnamed {
		if f, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm); err != nil {
			return "", err
		}
	}
	err = write(f)
	if err == nil && unnamed {
		err = giveName(f, name)
	}
	closeErr := f.Close() // even after a failure
	if err == nil {
		err = closeErr
	}
	if err != nil {
		os.Remove(name)
		return "", err
	}
	return name, nil
}

// tempName returns a new name in the folder of path. It has only the end of the
// file's own name, which may already be as long as the system allows.
func tempName(path string) string {
	const maxKept = 100
	base := filepath.Base(path)
	if len(base) > maxKept {
		base = strings.ToValidUTF8(base[len(base)-maxKept:], "")
	}
	return filepath.Join(filepath.Dir(path), TempPrefix+base+"-"+rand.Text()[:8])
}
