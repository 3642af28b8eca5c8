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

// cacheSuffix ends the name of each entry.
const cacheSuffix = ".hosts"

// A cacheEntry is the path of a file that may hold a choice of hosts for blanks,
// or "" where there is no cache. The choice holds no value and no secret.
//
// Its name is a digest of all that the choice depends on, so it cannot be stale.
// The cache only saves time, so failures to use it are ignored.
type cacheEntry string

// cacheEntry returns the entry for the hosts of one of b's templates.
func (b *Builder) cacheEntry(id templateID, spareMain bool) cacheEntry {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	self, err := os.Executable()
	if err != nil {
		return ""
	}
	info, err := os.Stat(self)
	if err != nil {
		return ""
	}

	id.LinkName = "" // the name of the output has no bearing on the hosts
	hash := sha256.New()
	// The source, and what is asked for.
	fmt.Fprintf(hash, "%x %#v %q %t\n", b.build.Digest, id, b.req.Func, spareMain)
	// How it is built.
	fmt.Fprintf(hash, "%q %q %q %q %#v\n", b.build.Dir, b.build.ListFlags(), b.build.Flags.Value("buildmode"), b.build.With, b.build.Env)
	// Which build of gowm chooses.
	fmt.Fprintf(hash, "%q %d %d\n", self, info.Size(), info.ModTime().UnixNano())
	return cacheEntry(filepath.Join(dir, "gowm", fmt.Sprintf("%x%s", hash.Sum(nil), cacheSuffix)))
}

// read returns the choice in the entry, if that is whole and was made for the files
// that the go command now sees under the user's overlay.
//
// An entry is the SHA-256 of its JSON, and then that. It holds source that will
// be compiled, so a damaged one must never be used.
func (e cacheEntry) read(user gocmd.Overlay) (c choice, ok bool) {
	data, err := os.ReadFile(string(e))
	if err != nil || len(data) < sha256.Size {
		return choice{}, false
	}
	body := data[sha256.Size:]
	if sha256.Sum256(body) != [sha256.Size]byte(data) {
		return choice{}, false
	}
	if err := json.Unmarshal(body, &c); err != nil {
		return choice{}, false
	}
	// A file may have been edited between the go command's reading and gowm's.
	for path, sum := range c.Sources {
		if src, err := user.ReadFile(path); err != nil || sha256.Sum256(src) != sum {
			return choice{}, false
		}
	}
	os.Chtimes(string(e), time.Time{}, time.Now()) // it has been used, so it lives on
	return c, true
}

// write stores c in the entry, and clears old entries out of the cache.
func (e cacheEntry) write(c choice) {
	if e == "" {
		return
	}
	body, err := json.Marshal(c)
	if err != nil {
		return
	}
	dir := filepath.Dir(string(e))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return
	}
	sum := sha256.Sum256(body)
	atomicfile.Create(string(e), bytes.NewReader(append(sum[:], body...)), 0o600)
	trimCache(dir)
}

// trimCache removes the entries in dir that have not been used for [cacheLife].
func trimCache(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != cacheSuffix {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > cacheLife {
			os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
