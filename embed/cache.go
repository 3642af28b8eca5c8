package embed

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/write/gocmd"
)

// cacheLife is how long an entry lasts unused, as in the go command's own cache.
const cacheLife = 5 * 24 * time.Hour

// A cacheEntry is the path of a file that may hold a choice of hosts for blanks,
// or "" where there is no cache. The choice holds no value and no secret.
//
// Its name is a digest of all that the choice depends on, so it cannot be stale.
// The cache only saves time, so failures to use it are ignored.
type cacheEntry string

func (b *Builder) cacheEntry(id templateID, spareMain bool) cacheEntry {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	// Another build of gowm may choose otherwise.
	self, _ := os.Executable()
	info, err := os.Stat(self)
	if err != nil {
		return ""
	}
	id.LinkName = ""
	sum := sha256.Sum256(fmt.Appendf(nil, "%x %#v %q %t %q %q %q %q %#v %q %d %d", b.build.Digest, id, b.req.Func, spareMain,
		b.build.Dir, b.build.ListFlags(), b.build.Flags.Value("buildmode"), b.build.With, b.build.Env, self, info.Size(), info.ModTime().UnixNano()))
	return cacheEntry(filepath.Join(dir, "gowm", fmt.Sprintf("%x.hosts", sum)))
}

// An entry is the SHA-256 of its JSON, and then that. It holds source that will
// be compiled, so a damaged one must never be used.
func (e cacheEntry) read(user gocmd.Overlay) (c choice, ok bool) {
	data, err := os.ReadFile(string(e))
	if err != nil || len(data) < sha256.Size || sha256.Sum256(data[sha256.Size:]) != [sha256.Size]byte(data) {
		return choice{}, false
	}
	if json.Unmarshal(data[sha256.Size:], &c) != nil {
		return choice{}, false
	}
	// A file may have been edited between the go command's reading and gowm's.
	for path, sum := range c.Sources {
		if src, err := user.ReadFile(path); err != nil || sha256.Sum256(src) != sum {
			return choice{}, false
		}
	}
	os.Chtimes(string(e), time.Time{}, time.Now())
	return c, true
}

func (e cacheEntry) write(c choice) {
	dir := filepath.Dir(string(e))
	data, err := json.Marshal(c)
	if e == "" || err != nil || os.MkdirAll(dir, 0o700) != nil {
		return
	}
	sum := sha256.Sum256(data)
	atomicfile.Create(string(e), bytes.NewReader(append(sum[:], data...)), 0o600)

	entries, _ := os.ReadDir(dir)
	for _, old := range entries {
		if info, err := old.Info(); err == nil && filepath.Ext(old.Name()) == ".hosts" && time.Since(info.ModTime()) > cacheLife {
			os.Remove(filepath.Join(dir, old.Name()))
		}
	}
}
