package embed

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/gocmd"
)

// An entry holds source, so using one wrongly would ship the wrong code.
func TestCacheEntryIsUsedOnlyWhenWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.go")
	entry := cacheEntry(filepath.Join(t.TempDir(), "gowm", "x.hosts"))
	marktest.Write(t, path, "old")
	entry.write(choice{Files: gocmd.Overlay{path: []byte("marked")}, Sources: map[string][32]byte{path: sha256.Sum256([]byte("old"))}})
	if c, ok := entry.read(nil); !ok || string(c.Files[path]) != "marked" {
		t.Fatalf("got %v, %v", c, ok)
	}
	if _, ok := entry.read(gocmd.Overlay{path: []byte("new")}); ok {
		t.Error("it was used for other source")
	}
	data, _ := os.ReadFile(string(entry))
	marktest.Write(t, string(entry), strings.Replace(string(data), "bWFya2Vk", "bWFya2Vl", 1)) // "marked", in base64
	if _, ok := entry.read(nil); ok {
		t.Error("it was used when damaged")
	}
}
