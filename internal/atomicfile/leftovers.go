package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A killed run leaves its temporary files behind, and they look like those of a
// run that is still going. So each run holds a shared lock on its folders, which
// the system releases at a kill, and tidies only where it gets the lock alone.

// abandoned is the age at which a temporary file counts as a leftover
// where there are no locks.
const abandoned = time.Hour

// enter tells other runs that this one works in dir, until leave is called.
// That removes what killed runs left there.
func enter(dir string) (leave func()) {
	f, err := os.Open(dir)
	if err != nil {
		return func() {}
	}
	// Whoever holds the lock alone is tidying, and is soon done.
	for range 100 {
		if held, supported := tryLock(f, false); held || !supported {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	return func() {
		defer f.Close()
		alone, supported := tryLock(f, true)
		entries, _ := os.ReadDir(dir)
		for _, e := range entries {
			if !strings.HasPrefix(e.Name(), TempPrefix) || !strings.Contains(e.Name(), ".go-") {
				continue
			}
			if info, err := e.Info(); alone || !supported && err == nil && time.Since(info.ModTime()) > abandoned {
				os.Remove(filepath.Join(dir, e.Name()))
			}
		}
	}
}
